import {
  asDocument,
  asString,
  type BsonArray,
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  getField,
} from '../../bson';
import { matchForm } from '../../filter/form';
import { isOperators } from '../../query/conjuncts';
import type { CSharpUpdateArguments, UpdateOperator } from '../../update/operator-entry';
import { UPDATE_OPERATORS } from '../../update/operators';
import { capitalized } from '../driver-options';
import { call } from '../layout';
import {
  type BuilderField,
  type DocumentClass,
  findBuilderField,
  typeName,
} from './builder-fields';
import { elementFilterCall } from './filter';
import { allOrNone, initializer, spell, wholeNumber } from './values';

/**
 * Gives the builder's method, and then its arguments after the field. Undefined if it cannot write
 * this operand.
 */
type CallWriter = (
  method: string,
  operand: BsonValue,
  target: BuilderField,
  operator: UpdateOperator,
) => string[] | undefined;

const PUSH_OPTIONS: Readonly<Record<string, (value: BsonValue) => string | undefined>> = {
  $slice: wholeNumber,
  $position: wholeNumber,
  $sort: (value) => (value.type === 'document' ? spell(value) : undefined),
};

const writeItems: CallWriter = (method, operand, target, { takesPushOptions }) => {
  const elements = target.elements();
  if (!isOperators(operand)) return allOrNone([method, elements?.value(operand)]);
  const each = getField(operand, '$each');
  // The driver sends a list of one without $each, where its $ names would be read as modifiers.
  if (each?.type !== 'array' || each.items.some(isOperators)) return undefined;
  const options = operand.fields
    .filter(({ name }) => name !== '$each')
    .map(({ name, value }) => {
      const code =
        takesPushOptions && Object.hasOwn(PUSH_OPTIONS, name)
          ? PUSH_OPTIONS[name]?.(value)
          : undefined;
      return code && `${name.slice(1)}: ${code}`;
    });
  return allOrNone([`${method}Each`, elements?.values(each.items), ...options]);
};

const WRITERS: Readonly<Record<CSharpUpdateArguments, CallWriter>> = {
  value(method, operand, target, { form }): string[] | undefined {
    const [value] = matchForm(form, operand) ?? [];
    return value && allOrNone([method, target.value(value)]);
  },
  nothing: (method, operand, _place, { end }) =>
    end === undefined || wholeNumber(operand) === `${end}` ? [method] : undefined,
  newName: (method, operand) => (operand.type === 'string' ? [method, spell(operand)] : undefined),
  dateType(method, operand): string[] | undefined {
    if (operand.type === 'boolean') return [method];
    const type = asString(asDocument(operand)?.fields[0]?.value);
    return type === 'date' || type === 'timestamp'
      ? [method, `UpdateDefinitionCurrentDateType.${capitalized(type)}`]
      : undefined;
  },
  items: writeItems,
  condition: elementFilterCall,
  element: (method, operand, target) =>
    operand.type === 'document'
      ? undefined
      : allOrNone([method, target.elements()?.value(operand)]),
  list(method, operand, target): string[] | undefined {
    if (operand.type !== 'array') return undefined;
    // The driver sends a list of one as $pull, which reads a document or a pattern as a condition.
    const only = operand.items.length === 1 ? operand.items[0] : undefined;
    if (only?.type === 'document' || only?.type === 'regex') return undefined;
    return allOrNone([method, target.elements()?.values(operand.items)]);
  },
};

/** Tries the method of each entry that has this operator's name. */
function findCall(name: string, operand: BsonValue, target: BuilderField): string[] | undefined {
  for (const operator of Object.values(UPDATE_OPERATORS)) {
    const { csharp } = operator;
    const written =
      operator.name === name &&
      csharp &&
      WRITERS[csharp.takes](csharp.method, operand, target, operator);
    if (written) return written;
  }
  return undefined;
}

const stagesCode = (stages: readonly BsonValue[]): string =>
  initializer('new BsonDocument[]', stages.map(spell));

/**
 * An update as `Builders<T>.Update` calls. What has no method is a `BsonDocument`, for that field
 * alone.
 */
export function updateCode(update: BsonDocument | BsonArray, owner?: DocumentClass): string {
  const builder = (method: string, ...args: readonly string[]): string =>
    call(`Builders<${typeName(owner)}>.Update.${method}`, ...args);
  if (update.type === 'array') return builder('Pipeline', stagesCode(update.items));
  // The server refuses a path given twice, where Combine would quietly keep the last.
  spell(update);
  const codes = update.fields.flatMap(({ name: operator, value: changes }) => {
    if (changes.type !== 'document' || changes.fields.length === 0)
      return spell(bsonDocument([[operator, changes]]));
    return changes.fields.map(({ name: path, value }) => {
      const target = findBuilderField(path, owner, true);
      const [method, ...args] = (target && findCall(operator, value, target)) || [];
      return target && method
        ? builder(method, target.code, ...args)
        : spell(bsonDocument([[operator, bsonDocument([[path, value]])]]));
    });
  });
  return codes.length === 1 ? codes.join('') : builder('Combine', ...codes);
}
