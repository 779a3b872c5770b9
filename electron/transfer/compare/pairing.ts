/** Walks through two collections side by side, each sorted by the key. */

import type { Collection } from 'mongodb';
import type { ComparedPair } from '../../../core/contract';
import { rethrowUnless } from '../../../core/errors';
import { type ComparedSide, type DifferenceKind, otherSide } from '../../../core/transfer';
import { findMatches, keyIn, type RecordKey } from '../../writes/key-match';
import type { DocumentBatches } from '../collection-source';
import type { DifferenceFiles, DocumentPair } from './difference-files';
import type { IgnoredFields } from './ignored-fields';
import { compareKeys, keyReader, SortedSide } from './sorted-side';

const SIDES = ['left', 'right'] as const;

export interface PairingRules {
  readonly key: readonly string[];
  readonly ignored: IgnoredFields;
  /** With a filter: where to look for a counterpart that the filter has hidden. */
  readonly unfiltered?: Partial<Record<ComparedSide, Collection>>;
  onProgress(read: number): void;
}

export class Pairing {
  readonly counts: Record<keyof ComparedPair['counts'], number> = {
    same: 0,
    different: 0,
    left: 0,
    right: 0,
    unpaired: 0,
  };
  readonly #found: Record<DifferenceKind, DocumentPair[]> = {
    different: [],
    left: [],
    right: [],
    unpaired: [],
  };
  readonly #readKey: ReturnType<typeof keyReader>;

  constructor(
    private readonly files: DifferenceFiles,
    private readonly rules: PairingRules,
  ) {
    this.#readKey = keyReader(rules.key);
  }

  async run(leftBatches: DocumentBatches, rightBatches: DocumentBatches): Promise<void> {
    const { unpaired } = this.#found;
    const left = new SortedSide(leftBatches, this.#readKey, (bytes) =>
      unpaired.push({ left: bytes }),
    );
    const right = new SortedSide(rightBatches, this.#readKey, (bytes) =>
      unpaired.push({ right: bytes }),
    );
    do {
      await Promise.all([left, right].map((side) => side.needsMore && side.readMore()));
      while (!left.needsMore && !right.needsMore && this.#step(left, right));
      await this.#flush();
      this.rules.onProgress(left.read + right.read);
    } while (left.needsMore || right.needsMore);
  }

  /** Settles the document that sorts first. False when both sides have ended. */
  #step(left: SortedSide, right: SortedSide): boolean {
    const [a, b] = [left.current, right.current];
    const order = a && b ? compareKeys(a.key, b.key) : a ? -1 : 1;
    if (a && b && order === 0) {
      if (!a.isShared && !b.isShared) {
        this.#pair(a.bytes, b.bytes);
        left.advance();
        right.advance();
        return true;
      }
      a.isShared = true;
      b.isShared = true;
    }
    const side = order <= 0 ? 'left' : 'right';
    const alone = order <= 0 ? a : b;
    if (!alone) return false;
    this.#found[alone.isShared ? 'unpaired' : side].push({ [side]: alone.bytes });
    (order <= 0 ? left : right).advance();
    return true;
  }

  #pair(left: Uint8Array, right: Uint8Array): void {
    if (this.rules.ignored.areEqual(left, right)) this.counts.same++;
    else this.#found.different.push({ left, right });
  }

  async #flush(): Promise<void> {
    for (const side of SIDES) await this.#findHiddenCounterparts(side);
    for (const [kind, pairs] of Object.entries(this.#found) as [DifferenceKind, DocumentPair[]][]) {
      this.counts[kind] += pairs.length;
      await this.files.append(kind, pairs.splice(0));
    }
  }

  /** A document whose counterpart fails the filter is different, and a sync must not delete it as missing. */
  async #findHiddenCounterparts(side: ComparedSide): Promise<void> {
    const { key: fields, unfiltered } = this.rules;
    const collection = unfiltered?.[otherSide(side)];
    if (!collection) return;
    const sought: { bytes: Uint8Array; key: RecordKey }[] = [];
    for (const { [side]: bytes = new Uint8Array() } of this.#found[side].splice(0)) {
      try {
        sought.push({ bytes, key: keyIn(bytes, fields) });
      } catch (error) {
        rethrowUnless(error, 'no-key', 'unwritable', 'invalid-bson');
        this.#found.unpaired.push({ [side]: bytes });
      }
    }
    const keys = sought.map(({ key }) => key);
    const matches = await findMatches(collection, keys, fields);
    // The filter can also hide a document that shares the key on this side.
    const ownSide = fields.join() === '_id' ? undefined : unfiltered?.[side];
    const namesakes = ownSide ? await findMatches(ownSide, keys, fields) : [];
    for (const [at, { bytes }] of sought.entries()) {
      const own = this.#readKey(bytes) ?? [];
      const [found = [], alike = []] = [matches[at], namesakes[at]];
      const counterpart = found.find((match) => {
        const key = this.#readKey(match);
        return key && compareKeys(own, key) === 0;
      });
      // The lookup ends at two matches, so under a collation the exact one may not be among them.
      if (found.length > 1 || alike.length > 1) this.#found.unpaired.push({ [side]: bytes });
      else if (!counterpart) this.#found[side].push({ [side]: bytes });
      else if (side === 'left') this.#pair(bytes, counterpart);
      else this.#pair(counterpart, bytes);
    }
  }
}
