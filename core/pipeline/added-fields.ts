import { asDocument, asString, type BsonDocument, type DottedPath, getField } from '../bson';

/** For each stage that keeps its documents whole, the options that name a field which it writes. */
const NAMING_OPTIONS: Readonly<Record<string, readonly string[]>> = {
  $lookup: ['as'],
  $graphLookup: ['as'],
  $geoNear: ['distanceField', 'includeLocs'],
  $unwind: ['path', 'includeArrayIndex'],
};

/** The fields that a stage adds or sets. Empty for a stage that filters, sorts or reshapes. */
export function addedFields(stage: BsonDocument): DottedPath[] {
  const [first] = stage.fields;
  if (!first) return [];
  const { name: operator, value } = first;
  const options = asDocument(value);
  const names = (document: BsonDocument | undefined): string[] =>
    document?.fields.map(({ name }) => name) ?? [];
  if (operator === '$set' || operator === '$addFields') return names(options);
  if (operator === '$setWindowFields' || operator === '$fill')
    return names(options && asDocument(getField(options, 'output')));
  if (!Object.hasOwn(NAMING_OPTIONS, operator)) return [];
  const named = options
    ? NAMING_OPTIONS[operator]?.map((name) => getField(options, name))
    : [value];
  return (named ?? []).flatMap((field) => asString(field)?.replace(/^\$/, '') ?? []);
}
