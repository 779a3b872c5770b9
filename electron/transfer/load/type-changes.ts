import { type Path, type RawValue, rawChildren, rawDocument } from '../../../core/bson';
import type { TypeChange } from '../../../core/transfer';

const MOST_TRACKED = 100;

/** Counts the stored values that updates give another type. Filling in a null does not count. */
export class TypeChanges {
  readonly #found = new Map<string, TypeChange>();

  get all(): TypeChange[] {
    return [...this.#found.values()].sort((a, b) => b.count - a.count);
  }

  /** True if this update changes a type. */
  add(before: Uint8Array, after: Uint8Array): boolean {
    return this.#compare(rawDocument(before), rawDocument(after), []);
  }

  #compare(before: RawValue, after: RawValue, path: Path): boolean {
    if (before.type !== after.type) {
      if (before.type === 'null') return false;
      const change = { path, from: before.type, to: after.type };
      const key = JSON.stringify(change);
      const count = (this.#found.get(key)?.count ?? 0) + 1;
      if (count > 1 || this.#found.size < MOST_TRACKED) this.#found.set(key, { ...change, count });
      return true;
    }
    if (before.type !== 'document' && before.type !== 'array') return false;
    const fresh = new Map(rawChildren(after).map((child) => [child.name, child]));
    const changed = rawChildren(before).filter((old) => {
      const now = fresh.get(old.name);
      const step = before.type === 'array' ? Number(old.name) : old.name;
      return now && this.#compare(old, now, [...path, step]);
    });
    return changed.length > 0;
  }
}
