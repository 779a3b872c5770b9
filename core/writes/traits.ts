import type { BsonValue } from '../bson';
import type { WriteCommand } from './command';

export const writesMany = ({ method }: WriteCommand): boolean => method.endsWith('Many');

export const isPipeline = (command: WriteCommand): boolean =>
  command.method !== 'deleteMany' && command.update.type === 'array';

export const upserts = (command: WriteCommand): boolean =>
  command.method !== 'deleteMany' && command.upsert;

/** Also true for the spellings of `{}` that hide it inside `$and` or `$or`. */
export function isEmptyFilter(filter: BsonValue): boolean {
  if (filter.type !== 'document') return false;
  return filter.fields.every(({ name, value }) => {
    if (value.type !== 'array') return name === '$comment';
    if (name === '$and') return value.items.every(isEmptyFilter);
    return name === '$or' && value.items.some(isEmptyFilter);
  });
}

/** Whether the user has to type the collection's name first. */
export const needsTypedName = (command: WriteCommand, production: boolean): boolean =>
  writesMany(command) && (production || isEmptyFilter(command.filter));

const INDEXED_OPERATORS = new Set(['$text', '$near', '$nearSphere']);

/** Whether a filter runs only with a text or geo index. */
export function needsOwnIndex(value: BsonValue): boolean {
  if (value.type === 'array') return value.items.some(needsOwnIndex);
  return (
    value.type === 'document' &&
    value.fields.some((field) => INDEXED_OPERATORS.has(field.name) || needsOwnIndex(field.value))
  );
}

/** The top-level fields that an update can change. Undefined when it can change any. */
export function touchedFields(command: WriteCommand): Set<string> | undefined {
  if (command.method === 'deleteMany' || command.update.type === 'array') return undefined;
  const paths = command.update.fields.flatMap(({ name: operator, value: operands }) =>
    (operands.type === 'document' ? operands.fields : []).flatMap(({ name, value }) =>
      operator === '$rename' && value.type === 'string' ? [name, value.value] : [name],
    ),
  );
  return new Set(paths.map((path) => path.split('.', 1).join('')));
}
