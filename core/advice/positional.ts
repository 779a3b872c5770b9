import {
  asDocument,
  asItems,
  type BsonDocument,
  type BsonField,
  getField,
  isWithinPath,
} from '../bson';
import { conjuncts, isOperators, joinConjuncts } from '../query';
import type { UpdateCommand } from '../update/command';
import type { Advice } from './advice';
import { changePathUpdate, listPathUpdates } from './path-updates';
import { listConditions } from './scopes';

const LOGICAL = ['$or', '$nor', '$and'];

/** An element's conditions, written as an array filter writes them. */
function toArrayFilterFields(element: BsonDocument, identifier: string): BsonField[] {
  if (isOperators(element) && !LOGICAL.includes(element.fields[0]?.name ?? ''))
    return [{ name: identifier, value: element }];
  return conjuncts(element).map(({ name, value }) => {
    if (!LOGICAL.includes(name)) return { name: `${identifier}.${name}`, value };
    return {
      name,
      value: {
        type: 'array',
        items: asItems(value).map((item) =>
          item.type === 'document' ? joinConjuncts(toArrayFilterFields(item, identifier)) : item,
        ),
      },
    };
  });
}

function elementConditions(filter: BsonDocument, array: string, identifier: string): BsonField[] {
  return conjuncts(filter).flatMap(({ name, value }) => {
    if (!isWithinPath(name, array)) return [];
    const element =
      name === array && isOperators(value) ? asDocument(getField(value, '$elemMatch')) : undefined;
    return element
      ? toArrayFilterFields(element, identifier)
      : [{ name: identifier + name.slice(array.length), value }];
  });
}

export function positionalAdvice(command: UpdateCommand): Advice[] {
  const operations = listPathUpdates(command);
  const arrays = new Set(
    operations.flatMap(({ path }) => /^(.*?)\.\$(\.|$)/s.exec(path)?.[1] ?? []),
  );
  return [...arrays].flatMap((array) => {
    const using = (step: string): UpdateCommand =>
      operations
        .filter(({ path }) => isWithinPath(path, `${array}.$`))
        .reduce(
          (changed, old) =>
            changePathUpdate(changed, old, {
              path: `${array}.${step}${old.path.slice(array.length + 2)}`,
            }),
          command,
        );
    if (!listConditions(command.filter).some(({ path }) => isWithinPath(path, array))) {
      return {
        rule: 'positional-unmatched',
        message: `The filter has no condition on ${array}, so $ stands for nothing.`,
        reason: '$ is the element that the filter matched. Without one, the update fails.',
        fix: { label: 'Change every element', command: using('$[]') },
      };
    }
    let identifier = 'item';
    while (operations.some(({ path }) => path.includes(`$[${identifier}]`))) identifier += 'x';
    const conditions = elementConditions(command.filter, array, identifier);
    // A condition on an id matches only one element, so changing just the first is what the user
    // means.
    if (
      conditions.length === 0 ||
      conditions.some(({ name, value }) => /\._?id$/i.test(name) && !isOperators(value))
    )
      return [];
    return {
      rule: 'positional-first',
      message: `$ changes only the first matching element of ${array}.`,
      reason: 'Other elements of the same document that match are left as they are.',
      fix: {
        label: 'Change all that match',
        command: {
          ...using(`$[${identifier}]`),
          arrayFilters: [...command.arrayFilters, joinConjuncts(conditions)],
        },
      },
    };
  });
}
