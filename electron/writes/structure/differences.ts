import { type BsonDocument, type BsonValue, getField, valuesEqual } from '../../../core/bson';
import type { StructureDifference } from '../../../core/transfer';
import { indexName } from '../../reads/indexes';
import type { CollectionStructure } from '../../reads/structure';
import { validationIn } from './alter';
import { isBuiltWithCollection } from './indexes';

/** They say how or where an index was built, and not what it does. */
const BUILD_DETAILS = /^(v|ns|background|textIndexVersion|2dsphereIndexVersion)$/;
const VALIDATION = /^(validator|validationLevel|validationAction)$/;
const VIEW = /^(viewOn|pipeline)$/;

/** In the order of their names, since servers list them in orders of their own. */
const pickFields = (document: BsonDocument, passes: (name: string) => boolean): BsonDocument => ({
  ...document,
  fields: document.fields
    .filter(({ name }) => passes(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1)),
});

export const viewDefinition = (options: BsonDocument): BsonDocument =>
  pickFields(options, (name) => VIEW.test(name));

/** Clients write an index's `1` as an Int32, an Int64 or a Double, and mean the same. */
function withPlainNumbers(value: BsonValue): BsonValue {
  if (value.type === 'int32' || value.type === 'int64')
    return { type: 'double', value: Number(value.value) };
  if (value.type !== 'document') return value;
  const fields = value.fields.map((field) => ({ ...field, value: withPlainNumbers(field.value) }));
  return { ...value, fields };
}

const indexesByName = ({ indexes }: CollectionStructure): Map<string | undefined, BsonDocument> =>
  new Map(
    indexes
      .filter((index) => !isBuiltWithCollection(index))
      .map((index) => [indexName(index), pickFields(index, (name) => !BUILD_DETAILS.test(name))]),
  );

export function findStructureDifferences(
  left: CollectionStructure,
  right: CollectionStructure,
): StructureDifference[] {
  const pair = (
    about: StructureDifference['about'],
    pick: (options: BsonDocument) => BsonDocument,
  ): StructureDifference => ({
    about,
    left: pick(left.options),
    right: pick(right.options),
  });
  const areViews = [left, right].every(({ options }) => getField(options, 'viewOn'));
  const isFixed = (name: string): boolean =>
    !VALIDATION.test(name) && !(areViews && VIEW.test(name));
  const [leftIndexes, rightIndexes] = [indexesByName(left), indexesByName(right)];
  const indexes = Array.from(
    new Set([...leftIndexes.keys(), ...rightIndexes.keys()]),
    (name): StructureDifference => ({
      about: 'index',
      name,
      left: leftIndexes.get(name),
      right: rightIndexes.get(name),
    }),
  );
  const differsInMeaning = (one: StructureDifference): boolean =>
    !valuesEqual(one.left && withPlainNumbers(one.left), one.right && withPlainNumbers(one.right));
  const exact = [
    pair('validator', validationIn),
    ...(areViews ? [pair('view', viewDefinition)] : []),
  ];
  return [
    ...[pair('options', (options) => pickFields(options, isFixed)), ...indexes].filter(
      differsInMeaning,
    ),
    ...exact.filter((one) => !valuesEqual(one.left, one.right)),
  ];
}
