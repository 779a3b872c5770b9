import { type BsonDocument, doc, valuesEqual } from '../bson';
import { stageOperator } from './stages';

/**
 * Takes conditions out of the `$match` stages at a pipeline's end. Before any other stage but a sort,
 * the same name could mean another field. For each stage, it gives the changed one, null where nothing
 * is left of it, and undefined where it stays.
 */
export function loosenLastMatches(
  stages: readonly BsonDocument[],
  loosen: (filter: BsonDocument) => BsonDocument,
): (BsonDocument | null | undefined)[] {
  const barrier = stages.findLastIndex((stage) => !/^\$(match|sort)$/.test(stageOperator(stage)));
  return stages.map(({ fields: [only] }, at) => {
    if (at <= barrier || only?.name !== '$match' || only.value.type !== 'document')
      return undefined;
    const $match = loosen(only.value);
    if (valuesEqual($match, only.value)) return undefined;
    return $match.fields.length > 0 ? doc({ $match }) : null;
  });
}
