import {
  asDocument,
  asItems,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  type DottedPath,
  doc,
  getField,
  joinPath,
  splitPath,
} from '../bson';
import { conjuncts, joinConjuncts, narrowFilter } from '../query';
import { findField } from '../query/sampled-fields';
import type { UpdateCommand } from '../update/command';
import type { Advice, AdviceContext } from './advice';
import { addsToArray, changePathUpdate, listPathUpdates } from './path-updates';

export function wholeArrayAdvice(command: UpdateCommand, { fields }: AdviceContext): Advice[] {
  return listPathUpdates(command)
    .filter((operation) => addsToArray(operation) && operation.value.type === 'array')
    .filter(({ path }) => !findField(fields, path)?.elementTypes.includes('array'))
    .map((operation) => ({
      rule: 'whole-array',
      message: `This adds the whole list to ${operation.path} as one element.`,
      reason: 'The result is an array inside the array. $each adds the items one by one.',
      fix: {
        label: 'Add each item',
        command: changePathUpdate(command, operation, { value: doc({ $each: operation.value }) }),
      },
    }));
}

export function documentSetAdvice(command: UpdateCommand): Advice[] {
  return listPathUpdates(command).flatMap((operation) => {
    const { operator, path, value } = operation;
    const each = value.type === 'document' ? getField(value, '$each') : undefined;
    const added = (each ? asItems(each) : [value]).flatMap((item) => asDocument(item) ?? []);
    const names = added[0]?.fields.map(({ name }) => name) ?? [];
    const key = names.find((name) => /^_?id$/i.test(name)) ?? names[0];
    // With one field, comparing whole documents is comparing that field.
    if (operator !== '$addToSet' || key === undefined || names.length < 2) return [];
    const keys = added.flatMap((item) => getField(item, key) ?? []);
    const keyPath = joinPath([...splitPath(path).filter((name) => !name.startsWith('$')), key]);
    const filter = narrowFilter(command.filter, keyPath, doc({ $nin: keys }));
    return {
      rule: 'document-set',
      message: `$addToSet compares whole documents in ${path}.`,
      reason: `An element with the same ${key} but any other difference, even in field order, counts as new and is added.`,
      fix: {
        label: `Push only where that ${key} is absent`,
        command: { ...changePathUpdate(command, operation, { operator: '$push' }), filter },
      },
    };
  });
}

/** A filter to count on the server, and the advice to give if any document matches it. */
export interface AdviceProbe {
  readonly filter: BsonDocument;
  advice(documents: string): Advice;
}

const NO_ARRAY = doc({ $exists: true, $not: doc({ $type: 'array' }) });

/**
 * A condition that matches documents where the path leads to something other than an array. It is
 * undefined when no filter can express that.
 */
function lacksArray(
  path: DottedPath,
  arrayFilters: readonly BsonDocument[],
): BsonField | undefined {
  const [, array = '', identifier, rest = ''] =
    /^(.*?)\.\$(\[\w*\])?(?:\.(.*))?$/s.exec(path) ?? [];
  if (!array) return { name: path, value: NO_ARRAY };
  const inner = identifier && rest ? lacksArray(rest, arrayFilters) : undefined;
  if (!inner || !identifier) return undefined;
  const prefix = `${identifier.slice(1, -1)}.`;
  const chosen = arrayFilters
    .map(conjuncts)
    .find((conditions) => conditions.every(({ name }) => name.startsWith(prefix)));
  if (prefix !== '.' && !chosen) return undefined;
  const own = (chosen ?? []).map(({ name, value }) => ({ name: name.slice(prefix.length), value }));
  return { name: array, value: doc({ $elemMatch: joinConjuncts([...own, inner]) }) };
}

export function missingArrayProbes(command: UpdateCommand): AdviceProbe[] {
  return listPathUpdates(command).flatMap((operation) => {
    const condition = addsToArray(operation)
      ? lacksArray(operation.path, command.arrayFilters)
      : undefined;
    if (!condition) return [];
    const excluded: BsonValue = {
      type: 'array',
      items: [{ type: 'document', fields: [condition] }],
    };
    return {
      filter: narrowFilter(command.filter, condition.name, condition.value),
      advice: (documents: string): Advice => ({
        rule: 'not-an-array',
        message: `${operation.path} holds a value that is not an array in ${documents} of the matches.`,
        reason: `${operation.operator} creates a missing array, but fails on any other value, and the update stops there.`,
        fix: { label: 'Leave those out', filter: narrowFilter(command.filter, '$nor', excluded) },
      }),
    };
  });
}
