import { asDocument, type BsonValue, getField, valuesEqual } from '../bson';
import { printValue } from '../syntax';

type Items = readonly BsonValue[];
/** A part of an item that may tell it from the others. */
type Trait = (item: BsonValue) => BsonValue | undefined;

const wholeItem: Trait = (item) => item;

const idField: Trait = (item) =>
  item.type === 'document' ? (getField(item, '_id') ?? getField(item, 'id')) : undefined;

const firstField: Trait = (item) => {
  const first = asDocument(item)?.fields[0];
  return first && { type: 'document', fields: [first] };
};

/** The indexes at which both versions have a trait that no other item of either has. */
function singledOut(base: Items, later: Items, trait: Trait): Set<number> {
  const uniqueTraits = (items: Items): (string | undefined)[] => {
    const texts = items.map(trait).map((value) => value && printValue(value, 'canonical'));
    const counts = new Map<string | undefined, number>();
    for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
    return texts.map((text) => (counts.get(text) === 1 ? text : undefined));
  };
  const after = uniqueTraits(later);
  return new Set(uniqueTraits(base).flatMap((text, at) => (text && text === after[at] ? at : [])));
}

/** Tells whether the item at an index of a later version is certainly the one that was there. */
export function keptItems(base: Items, later: Items): (at: number) => boolean {
  const changes = base.filter((item, at) => !valuesEqual(item, later[at])).length;
  // A shift or a swap changes at least two places, or the length.
  const hasOneEdit = changes === 1 && later.length === base.length;
  const known = new Map<Trait, Set<number>>();
  const isSingledOut = (at: number, trait: Trait): boolean => {
    const indexes = known.get(trait) ?? singledOut(base, later, trait);
    known.set(trait, indexes);
    return indexes.has(at);
  };
  return (at) => {
    const item = base[at];
    if (valuesEqual(item, later[at]))
      return changes === 0 || hasOneEdit || isSingledOut(at, wholeItem);
    return item && idField(item)
      ? isSingledOut(at, idField)
      : hasOneEdit && isSingledOut(at, firstField);
  };
}
