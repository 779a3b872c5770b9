/** Follows a field of a pipeline's results back to the stored field whose values it holds. */
import {
  asDocument,
  asString,
  type BsonDocument,
  type BsonValue,
  getField,
  type Path,
  splitPath,
} from '../bson';
import type { MeaningFinder, ValueMeaning } from '../meanings/meaning';
import { addedFields } from './added-fields';

/** Where a value comes from in the documents before a stage. */
interface ValueSource {
  readonly path: readonly string[];
  readonly isSum?: boolean;
}

const PASSING_ON =
  /^\$(match|sort|skip|limit|sample|unset|unwind|lookup|graphLookup|geoNear|setWindowFields|fill|search|vectorSearch)$/;
/** These give one of the values that they are given, or a list of them. */
const PICKING = /^\$(first|last|min|max|push|addToSet)$/;

function inExpression(
  expression: BsonValue | undefined,
  path: readonly string[],
): ValueSource | undefined {
  const field = /^\$(?:\$(?:ROOT|CURRENT)(?:\.|$)|(?!\$))(.*)$/s.exec(
    asString(expression) ?? '',
  )?.[1];
  if (field !== undefined) return { path: [...(field ? splitPath(field) : []), ...path] };
  const document = asDocument(expression);
  const [first] = document?.fields ?? [];
  if (!document || !first) return undefined;
  if (!first.name.startsWith('$'))
    return inExpression(getField(document, path[0] ?? ''), path.slice(1));
  if (PICKING.test(first.name)) return inExpression(first.value, path);
  const summed = first.name === '$sum' ? inExpression(first.value, path) : undefined;
  return summed && { ...summed, isSum: true };
}

const isInside = (path: readonly string[], field: string): boolean =>
  splitPath(field).every((step, at) => step === path[at]);

/** In `$project` and `$set`, whose names may be dotted. A field that they do not mention is as it was. */
function inAssignments(
  fields: BsonDocument,
  whole: readonly string[],
  depth: number,
  picks: boolean,
): ValueSource | undefined {
  const found = fields.fields.find(({ name }) => isInside(whole.slice(depth), name));
  if (!found) return { path: whole };
  const { name, value } = found;
  const reached = depth + splitPath(name).length;
  if (picks && /^(boolean|int32|int64|double|decimal128)$/.test(value.type)) return { path: whole };
  return value.type === 'document' && !value.fields[0]?.name.startsWith('$')
    ? inAssignments(value, whole, reached, picks)
    : inExpression(value, whole.slice(reached));
}

function beforeStage(stage: BsonDocument, path: readonly string[]): ValueSource | undefined {
  const [{ name, value } = { name: '', value: undefined }] = stage.fields;
  const operand = asDocument(value);
  if (/^\$(project|set|addFields)$/.test(name))
    return operand && inAssignments(operand, path, 0, name === '$project');
  if (name === '$group' || name === '$replaceWith') return inExpression(value, path);
  if (name === '$replaceRoot') return inExpression(operand && getField(operand, 'newRoot'), path);
  if (name === '$sortByCount')
    return path[0] === '_id' ? inExpression(value, path.slice(1)) : undefined;
  // The items of an unwound array keep the meaning of their field.
  const written =
    name === '$unwind'
      ? [asString(operand && getField(operand, 'includeArrayIndex'))]
      : addedFields(stage);
  return PASSING_ON.test(name) && !written.some((field) => field && isInside(path, field))
    ? { path }
    : undefined;
}

/** A computed value has no meaning, except that a sum of scaled integers is one too. */
export function resultMeanings(
  stages: readonly BsonDocument[],
  stored: MeaningFinder,
): MeaningFinder {
  return (shown: Path): ValueMeaning | undefined => {
    let path: readonly string[] = shown.filter((step) => typeof step === 'string');
    let isSum = false;
    for (const stage of stages.toReversed()) {
      const source = beforeStage(stage, path);
      if (!source) return undefined;
      path = source.path;
      isSum ||= source.isSum === true;
    }
    const meaning = stored(path);
    return isSum && meaning?.kind !== 'scaled' ? undefined : meaning;
  };
}
