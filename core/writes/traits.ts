import { asItems, asString, type BsonValue, firstStep } from '../bson';
import { filterOperatorNames } from '../filter/operators';
import { PATH_TAKING_OPERATORS } from '../update/operators';
import type { WriteCommand } from './command';

export const writesMany = ({ method }: WriteCommand): boolean => method.endsWith('Many');

export const isPipeline = (command: WriteCommand): boolean =>
  command.method !== 'deleteMany' && command.update.type === 'array';

export const upserts = (command: WriteCommand): boolean =>
  command.method !== 'deleteMany' && command.upsert;

/** Whether a filter has no condition. This includes `{}` wrapped in `$and` or `$or`. */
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

const INDEXED_OPERATORS = filterOperatorNames(({ needsIndex }) => needsIndex);

/** Whether a filter runs only with a text or geo index. */
export function needsOwnIndex(value: BsonValue): boolean {
  if (value.type === 'array') return value.items.some(needsOwnIndex);
  return (
    value.type === 'document' &&
    value.fields.some((field) => INDEXED_OPERATORS.has(field.name) || needsOwnIndex(field.value))
  );
}

/** Whether a condition can give another answer each time that it is evaluated. */
export function isRandom(value: BsonValue, name = ''): boolean {
  if (name === '$rand' || name === '$sampleRate') return true;
  if (value.type === 'array') return value.items.some((item) => isRandom(item));
  if (value.type === 'document') return value.fields.some((f) => isRandom(f.value, f.name));
  const isScript = name === '$where' || name === 'body';
  return isScript && /random/i.test(('code' in value ? value.code : asString(value)) ?? '');
}

function comparesText(value: BsonValue): boolean {
  if (value.type === 'array') return value.items.some(comparesText);
  if (value.type !== 'document') return /^(string|symbol|code)/.test(value.type);
  return value.fields.some(
    ({ name, value: inner }) => name === '$expr' || name === '$jsonSchema' || comparesText(inner),
  );
}

const COMPARES_NOTHING = /^\$(set|setOnInsert|unset|rename|inc|mul|bit|pop|currentDate)$/;

/** False only where every collation gives the same matches and the same results. */
export function dependsOnCollation(command: WriteCommand): boolean {
  if (comparesText(command.filter)) return true;
  if (command.method === 'deleteMany') return false;
  const { update, arrayFilters } = command;
  return (
    update.type === 'array' ||
    arrayFilters.length > 0 ||
    update.fields.some(({ name }) => !COMPARES_NOTHING.test(name))
  );
}

/** Undefined for a stage that can change any field. */
function pathsWrittenBy(operator: string, operands: BsonValue): string[] | undefined {
  if (/^\$(project|replaceRoot|replaceWith)$/.test(operator)) return undefined;
  if (operands.type === 'document') {
    return operands.fields.flatMap(({ name, value }) =>
      PATH_TAKING_OPERATORS.has(operator) && value.type === 'string' ? [name, value.value] : [name],
    );
  }
  return [operands, ...asItems(operands)].flatMap((path) => asString(path) ?? []);
}

/** The top-level fields that an update can change. Undefined when it can change any. */
export function touchedFields(command: WriteCommand): Set<string> | undefined {
  if (command.method === 'deleteMany') return undefined;
  const { update } = command;
  const fields = new Set<string>();
  for (const stage of update.type === 'array' ? update.items : [update]) {
    for (const { name, value } of stage.type === 'document' ? stage.fields : []) {
      const paths = pathsWrittenBy(name, value);
      if (!paths) return undefined;
      for (const path of paths) fields.add(firstStep(path));
    }
  }
  return fields;
}
