import { asDocument, type BsonDocument, getField } from '../bson';

/** After any other stage, a name may no longer mean the field that was sampled. */
const KEEPS_FIELDS = new Set(['$match', '$sort', '$skip', '$limit', '$sample']);

/** The filter of each `$match` that still sees the stored documents, with the stage's position. */
export function filtersOnStoredFields(
  stages: readonly BsonDocument[],
): { at: number; filter: BsonDocument }[] {
  const end = stages.findIndex(({ fields }) => !KEEPS_FIELDS.has(fields[0]?.name ?? ''));
  return stages.slice(0, end < 0 ? undefined : end).flatMap((stage, at) => {
    const filter = asDocument(getField(stage, '$match'));
    return filter ? { at, filter } : [];
  });
}
