import {
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  decodeStored,
  documentFromFields,
  encode,
  getField,
  type RawValue,
  rawChildren,
  rawDocument,
  splitPath,
} from '../../../core/bson';
import { sameField } from '../../writes/engine/field-changes';

/** `true` marks a field that is ignored. As in a query, a path reaches into each item of an array. */
type PathTree = Map<string, PathTree | true>;

function equalApartFrom(a: RawValue, b: RawValue, tree: PathTree): boolean {
  const compared = (value: RawValue): ReturnType<typeof rawChildren> =>
    rawChildren(value).filter(({ name }) => value.type === 'array' || tree.get(name) !== true);
  const [fields, others] = [compared(a), compared(b)];
  return (
    fields.length === others.length &&
    fields.every((field, at) => {
      const other = others[at];
      const inner = a.type === 'array' ? tree : tree.get(field.name);
      const isContainer = field.type === 'document' || field.type === 'array';
      if (!(inner instanceof Map) || !isContainer || !other) return sameField(field, other);
      return (
        field.name === other.name &&
        field.type === other.type &&
        equalApartFrom(field, other, inner)
      );
    })
  );
}

/**
 * For each item, the stored one whose ignored fields it gets. Items that are otherwise equal belong
 * together wherever they stand, and so do those with one `_id` or `id`. The others are paired in order.
 */
function pairItems(
  items: readonly BsonValue[],
  stored: readonly BsonValue[],
  tree: PathTree,
): (BsonValue | undefined)[] {
  const asText = (value: BsonValue | undefined): string | undefined =>
    value && Buffer.from(encode(bsonDocument([['', value]]))).toString('latin1');
  const byContent = (item: BsonValue): string | undefined => asText(graft(item, undefined, tree));
  const byId = (item: BsonValue): string | undefined =>
    asText(item.type === 'document' ? (getField(item, '_id') ?? getField(item, 'id')) : undefined);
  const paired: (BsonValue | undefined)[] = items.map(() => undefined);
  let free = stored;
  for (const label of [byId, byContent, (): string => '']) {
    const waiting = new Map<string | undefined, number[]>();
    for (let at = items.length - 1; at >= 0; at--) {
      const item = items[at];
      const text = item && !paired[at] ? label(item) : undefined;
      if (text === undefined) continue;
      const places = waiting.get(text) ?? [];
      waiting.set(text, places);
      places.push(at);
    }
    free = free.filter((item) => {
      const at = waiting.get(label(item))?.pop();
      if (at !== undefined) paired[at] = item;
      return at === undefined;
    });
  }
  return paired;
}

/** `value`, with each ignored field as `kept` has it, or absent if `kept` has none. */
function graft(value: BsonValue, kept: BsonValue | undefined, tree: PathTree): BsonValue {
  if (value.type === 'array') {
    const items = kept?.type === 'array' ? pairItems(value.items, kept.items, tree) : [];
    return { ...value, items: value.items.map((item, at) => graft(item, items[at], tree)) };
  }
  if (value.type !== 'document') return value;
  const old = kept?.type === 'document' ? kept : documentFromFields([]);
  const fields = value.fields.flatMap((field) => {
    const inner = tree.get(field.name);
    if (!inner) return field;
    const stored = getField(old, field.name);
    const taken = inner === true ? stored : graft(field.value, stored, inner);
    return taken ? { ...field, value: taken } : [];
  });
  const added = old.fields.filter(({ name }) => tree.get(name) === true && !getField(value, name));
  return documentFromFields([...fields, ...added]);
}

/** The fields that a comparison does not look at, and that a sync leaves as they are. */
export class IgnoredFields {
  readonly #tree: PathTree = new Map();

  constructor(paths: readonly string[]) {
    // Longer paths come first, so that a shorter one can take their place.
    for (const steps of paths.map(splitPath).sort((a, b) => b.length - a.length)) {
      let node = this.#tree;
      for (const [at, step] of steps.entries()) {
        const known = node.get(step);
        const next = known instanceof Map ? known : new Map();
        node.set(step, at === steps.length - 1 || next);
        node = next;
      }
    }
  }

  areEqual(a: Uint8Array, b: Uint8Array): boolean {
    if (Buffer.compare(a, b) === 0) return true;
    return this.#tree.size > 0 && equalApartFrom(rawDocument(a), rawDocument(b), this.#tree);
  }

  /** `document` with the ignored fields of `stored`. Without that, it has none. */
  takeFrom(stored: Uint8Array | undefined, document: Uint8Array): Uint8Array {
    if (this.#tree.size === 0) return document;
    return encode(
      graft(decodeStored(document), stored && decodeStored(stored), this.#tree) as BsonDocument,
    );
  }
}
