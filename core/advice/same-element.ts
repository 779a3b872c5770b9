import {
  type BsonDocument,
  type BsonField,
  doc,
  isIndexStep,
  pathPrefixes,
  splitPath,
} from '../bson';
import { filterOperatorNames } from '../filter/operators';
import { isOperators, joinConjuncts } from '../query';
import { findField, type SampledField } from '../query/sampled-fields';
import type { Advice, AdviceContext } from './advice';
import { listScopes } from './scopes';

/**
 * These say something about a whole array, so moving them into `$elemMatch` would change their
 * meaning.
 */
const ABOUT_WHOLE_ARRAY = new Set([
  '$not',
  ...filterOperatorNames(({ aboutWholeArray }) => aboutWholeArray),
]);

/** The array of documents that a condition looks into, unless it picks an element by index. */
function findEnteredArray(
  { name, value }: BsonField,
  prefix: string,
  fields: readonly SampledField[],
): string | undefined {
  if (isOperators(value) && value.fields.some((operator) => ABOUT_WHOLE_ARRAY.has(operator.name)))
    return undefined;
  const prefixes = pathPrefixes(name);
  const end = prefixes.findIndex((path) =>
    findField(fields, prefix + path)?.elementTypes.includes('document'),
  );
  const next = end < 0 ? undefined : splitPath(name)[end + 1];
  return next === undefined || isIndexStep(next) ? undefined : prefixes[end];
}

export function sameElementAdvice(filter: BsonDocument, { fields }: AdviceContext): Advice[] {
  return listScopes(filter).flatMap(({ prefix, conditions, rebuild }) => {
    const arrays = conditions.map((condition) => findEnteredArray(condition, prefix, fields));
    return [...new Set(arrays)].flatMap((array) => {
      const members = conditions.filter((_, index) => arrays[index] === array);
      // Two conditions on the same field are taken to be about two different elements on purpose.
      const distinct = new Set(members.map(({ name }) => name)).size;
      if (array === undefined || distinct < 2 || distinct < members.length) return [];
      const element = joinConjuncts(
        members.map(({ name, value }) => ({ name: name.slice(array.length + 1), value })),
      );
      const joined = { name: array, value: doc({ $elemMatch: element }) };
      const changed = conditions.flatMap((condition) =>
        condition === members[0] ? [joined] : members.includes(condition) ? [] : [condition],
      );
      return {
        rule: 'same-element',
        message: `These conditions can be met by different elements of ${prefix}${array}.`,
        reason: `MongoDB checks ${members.map(({ name }) => name).join(' and ')} each on its own. $elemMatch asks for one element that meets them all.`,
        fix: { label: 'Match one element', filter: rebuild(changed) },
      };
    });
  });
}
