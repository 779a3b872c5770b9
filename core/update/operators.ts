import type { OperandSlot } from '../filter/operator-entry';
import type { UpdateOperator, UpdateOperatorEntry } from './operator-entry';

const VALUE: OperandSlot = { label: 'Value', type: 'value' };
const numberSlot = (label: string): OperandSlot => ({ label, type: 'number' });

/**
 * An update is read as the first entry of its name that fits.
 * Saved rows hold these keys, so a released key never changes.
 */
const ENTRIES = {
  set: {
    label: 'set to',
    name: '$set',
    family: 'Field',
    slots: [VALUE],
    usualFor: { array: 6, date: 1, number: 1, other: 1 },
    csharp: { method: 'Set', takes: 'value' },
    example: '{ $set: { a: 5 } }',
  },
  unset: {
    label: 'remove the field',
    name: '$unset',
    family: 'Field',
    form: '',
    ignoresArgument: true,
    usualFor: { array: 7, date: 5, number: 6, other: 2 },
    csharp: { method: 'Unset', takes: 'nothing' },
    example: '{ $unset: { a: "" } }',
  },
  rename: {
    label: 'rename to',
    name: '$rename',
    family: 'Field',
    slots: [{ label: 'New name', type: 'string' }],
    argumentIsPath: true,
    usualFor: { date: 6, number: 7, other: 3 },
    csharp: { method: 'Rename', takes: 'newName' },
    example: '{ $rename: { a: "b" } }',
  },
  setOnInsert: {
    label: 'set on insert to',
    name: '$setOnInsert',
    family: 'Field',
    slots: [VALUE],
    usualFor: { other: 4 },
    csharp: { method: 'SetOnInsert', takes: 'value' },
    example: '{ $setOnInsert: { a: 5 } }',
  },
  inc: {
    label: 'increase by',
    name: '$inc',
    family: 'Number',
    slots: [numberSlot('Amount')],
    usualFor: { number: 2 },
    csharp: { method: 'Inc', takes: 'value' },
    example: '{ $inc: { a: 5 } }',
  },
  mul: {
    label: 'multiply by',
    name: '$mul',
    family: 'Number',
    slots: [numberSlot('Factor')],
    usualFor: { number: 3 },
    csharp: { method: 'Mul', takes: 'value' },
    example: '{ $mul: { a: 5 } }',
  },
  min: {
    label: 'lower to at most',
    name: '$min',
    family: 'Number',
    slots: [VALUE],
    usualFor: { date: 3, number: 4 },
    csharp: { method: 'Min', takes: 'value' },
    example: '{ $min: { a: 5 } }',
  },
  max: {
    label: 'raise to at least',
    name: '$max',
    family: 'Number',
    slots: [VALUE],
    usualFor: { date: 4, number: 5 },
    csharp: { method: 'Max', takes: 'value' },
    example: '{ $max: { a: 5 } }',
  },
  bitAnd: {
    label: 'bitwise and',
    name: '$bit',
    family: 'Number',
    slots: [numberSlot('Mask')],
    form: { and: 0 },
    usualFor: {},
    csharp: { method: 'BitwiseAnd', takes: 'value' },
    example: '{ $bit: { a: { and: 6 } } }',
  },
  bitOr: {
    label: 'bitwise or',
    name: '$bit',
    family: 'Number',
    slots: [numberSlot('Mask')],
    form: { or: 0 },
    usualFor: {},
    csharp: { method: 'BitwiseOr', takes: 'value' },
    example: '{ $bit: { a: { or: 6 } } }',
  },
  bitXor: {
    label: 'bitwise xor',
    name: '$bit',
    family: 'Number',
    slots: [numberSlot('Mask')],
    form: { xor: 0 },
    usualFor: {},
    csharp: { method: 'BitwiseXor', takes: 'value' },
    example: '{ $bit: { a: { xor: 6 } } }',
  },
  currentDate: {
    label: 'set to now',
    name: '$currentDate',
    family: 'Date',
    form: true,
    otherForm: { $type: 'date' },
    usualFor: { date: 2 },
    csharp: { method: 'CurrentDate', takes: 'dateType' },
    example: '{ $currentDate: { a: true } }',
  },
  currentTimestamp: {
    label: 'set to a timestamp of now',
    name: '$currentDate',
    family: 'Date',
    form: { $type: 'timestamp' },
    usualFor: {},
    csharp: { method: 'CurrentDate', takes: 'dateType' },
    example: '{ $currentDate: { a: { $type: "timestamp" } } }',
  },
  push: {
    label: 'append',
    name: '$push',
    family: 'Array',
    operand: 'each',
    takesPushOptions: true,
    usualFor: { array: 1 },
    csharp: { method: 'Push', takes: 'items' },
    example: '{ $push: { a: 5 } }',
  },
  addToSet: {
    label: 'add if absent',
    name: '$addToSet',
    family: 'Array',
    operand: 'each',
    usualFor: { array: 2 },
    csharp: { method: 'AddToSet', takes: 'items' },
    example: '{ $addToSet: { a: 5 } }',
  },
  pullWhere: {
    label: 'remove elements where',
    name: '$pull',
    family: 'Array',
    operand: 'where',
    usualFor: { array: 3 },
    csharp: { method: 'PullFilter', takes: 'condition' },
    example: '{ $pull: { a: { b: 1 } } }',
  },
  pull: {
    label: 'remove the value',
    name: '$pull',
    family: 'Array',
    operand: 'element',
    slots: [VALUE],
    usualFor: { array: 4 },
    csharp: { method: 'Pull', takes: 'element' },
    example: '{ $pull: { a: 5 } }',
  },
  pullAll: {
    label: 'remove the values',
    name: '$pullAll',
    family: 'Array',
    operand: 'list',
    usualFor: { array: 5 },
    csharp: { method: 'PullAll', takes: 'list' },
    example: '{ $pullAll: { a: [1, 2] } }',
  },
  popFirst: {
    label: 'remove the first',
    name: '$pop',
    family: 'Array',
    operand: 'end',
    end: -1,
    usualFor: {},
    csharp: { method: 'PopFirst', takes: 'nothing' },
    example: '{ $pop: { a: -1 } }',
  },
  popLast: {
    label: 'remove the last',
    name: '$pop',
    family: 'Array',
    operand: 'end',
    end: 1,
    usualFor: {},
    csharp: { method: 'PopLast', takes: 'nothing' },
    example: '{ $pop: { a: 1 } }',
  },
} satisfies Record<string, UpdateOperatorEntry>;

export type UpdateOperatorId = keyof typeof ENTRIES;

export const UPDATE_OPERATOR_IDS = Object.keys(ENTRIES) as readonly UpdateOperatorId[];

const withDefaults = (entry: UpdateOperatorEntry): UpdateOperator => ({
  operand: 'slots',
  slots: [],
  form: 0,
  ...entry,
});

export const UPDATE_OPERATORS = Object.fromEntries(
  UPDATE_OPERATOR_IDS.map((id) => [id, withDefaults(ENTRIES[id])]),
) as Readonly<Record<UpdateOperatorId, UpdateOperator>>;

/** MongoDB's names for the operators, or for those that have a trait. */
export const updateOperatorNames = (
  hasTrait: (operator: UpdateOperator) => unknown = () => true,
): ReadonlySet<string> =>
  new Set(
    Object.values(UPDATE_OPERATORS)
      .filter(hasTrait)
      .map(({ name }) => name),
  );

/** The operators whose value is a second path that the update writes. */
export const PATH_TAKING_OPERATORS = updateOperatorNames(({ argumentIsPath }) => argumentIsPath);
