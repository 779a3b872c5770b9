import type { Slot } from '../filter';
import type { Form } from '../filter/form';

export const UPDATE_FAMILIES = ['Field', 'Number', 'Date', 'Array'] as const;

export interface UpdateOperator {
  readonly label: string;
  readonly name: string;
  readonly family: (typeof UPDATE_FAMILIES)[number];
  /**
   * - `slots`: a fixed number of inputs, placed by `form`
   * - `each`: values to add, in `$each` when there are several; `list`: values as an array
   * - `element`: one value to remove; `where`: a condition on the elements
   * - `end`: nothing, and `end` says which end
   */
  readonly operand: 'slots' | 'each' | 'list' | 'element' | 'where' | 'end';
  readonly slots: readonly Slot[];
  readonly form: Form;
  readonly end?: 1 | -1;
}

const VALUE: Slot = { label: 'Value', type: 'value' };
const number = (label: string): Slot => ({ label, type: 'number' });

const entry = (
  family: UpdateOperator['family'],
  label: string,
  name: string,
  slot?: Slot,
  form: Form = 0,
): UpdateOperator => ({ family, label, name, operand: 'slots', slots: slot ? [slot] : [], form });

const onArray = (
  label: string,
  name: string,
  operand: UpdateOperator['operand'],
  more: Partial<UpdateOperator> = {},
): UpdateOperator => ({ ...entry('Array', label, name), operand, ...more });

/** Reading takes the first entry of the name that fits. */
export const UPDATE_OPERATORS = {
  set: entry('Field', 'set to', '$set', VALUE),
  unset: entry('Field', 'remove the field', '$unset', undefined, ''),
  rename: entry('Field', 'rename to', '$rename', { label: 'New name', type: 'string' }),
  setOnInsert: entry('Field', 'set on insert to', '$setOnInsert', VALUE),
  inc: entry('Number', 'increase by', '$inc', number('Amount')),
  mul: entry('Number', 'multiply by', '$mul', number('Factor')),
  min: entry('Number', 'lower to at most', '$min', VALUE),
  max: entry('Number', 'raise to at least', '$max', VALUE),
  bitAnd: entry('Number', 'bitwise and', '$bit', number('Mask'), { and: 0 }),
  bitOr: entry('Number', 'bitwise or', '$bit', number('Mask'), { or: 0 }),
  bitXor: entry('Number', 'bitwise xor', '$bit', number('Mask'), { xor: 0 }),
  currentDate: entry('Date', 'set to now', '$currentDate', undefined, true),
  currentTimestamp: entry('Date', 'set to a timestamp of now', '$currentDate', undefined, {
    $type: 'timestamp',
  }),
  push: onArray('append', '$push', 'each'),
  addToSet: onArray('add if absent', '$addToSet', 'each'),
  pullWhere: onArray('remove elements where', '$pull', 'where'),
  pull: onArray('remove the value', '$pull', 'element', { slots: [VALUE] }),
  pullAll: onArray('remove the values', '$pullAll', 'list'),
  popFirst: onArray('remove the first', '$pop', 'end', { end: -1 }),
  popLast: onArray('remove the last', '$pop', 'end', { end: 1 }),
} satisfies Record<string, UpdateOperator>;

export type UpdateOperatorId = keyof typeof UPDATE_OPERATORS;

export const UPDATE_OPERATOR_IDS = Object.keys(UPDATE_OPERATORS) as readonly UpdateOperatorId[];
