import { type BsonOf, type BsonValue, getField } from '../bson/value';
import { DocentError } from '../errors';

export type Operand = BsonValue | undefined;

export function refuse(message: string, hint?: string): never {
  throw new DocentError('bad-value', message, hint);
}

export function textOf(value: Operand, what: string): string {
  return value?.type === 'string' ? value.value : refuse(`${what} must be text in quotes.`);
}

export function wholeOf(value: Operand, what: string, min: number, max: number): number {
  const number =
    value?.type === 'int32' || value?.type === 'int64' ? Number(value.value) : undefined;
  if (number !== undefined && number >= min && number <= max) return number;
  return refuse(`${what} must be a whole number from ${min} to ${max}.`);
}

/** The values of a document that must have exactly these names, in any order. */
export function exactFields(value: Operand, what: string, ...names: string[]): Operand[] {
  if (value?.type === 'document' && value.fields.length === names.length) {
    const values = names.map((name) => getField(value, name));
    if (!values.includes(undefined)) return values;
  }
  return refuse(`${what} must have ${names.join(' and ')}, and no other field.`);
}

export function timestampOf([seconds, increment]: readonly Operand[]): BsonOf<'timestamp'> {
  return {
    type: 'timestamp',
    seconds: wholeOf(seconds, "A timestamp's t", 0, 0xffffffff),
    increment: wholeOf(increment, "A timestamp's i", 0, 0xffffffff),
  };
}

export function codeOf(code: Operand, scope: Operand): BsonValue {
  if (!scope) return { type: 'code', code: textOf(code, 'Code') };
  if (scope.type !== 'document') refuse('A scope must be a document.');
  return { type: 'codeWithScope', code: textOf(code, 'Code'), scope };
}

export function pointerOf([namespace, id]: readonly Operand[]): BsonOf<'dbPointer'> {
  if (id?.type !== 'objectId') refuse('A DBPointer needs an ObjectId.');
  return { type: 'dbPointer', namespace: textOf(namespace, 'A namespace'), hex: id.hex };
}

export function exactRegex(pattern: string, flags: string): BsonOf<'regex'> {
  if (`${pattern}${flags}`.includes('\0')) {
    refuse('A regular expression cannot hold a NUL character.', 'Match one with \\x00.');
  }
  return { type: 'regex', pattern, flags };
}

/** BSON keeps flags in alphabetical order. */
export function regexOf(pattern: string, flags: string): BsonOf<'regex'> {
  const regex = exactRegex(pattern, [...new Set(flags)].sort().join(''));
  const unknown = /[^ilmsux]/.exec(flags)?.[0];
  if (!unknown) return regex;
  return refuse(
    `MongoDB has no regular expression flag ${unknown}.`,
    unknown === 'g' ? 'Remove g: a pattern matches anywhere without it.' : 'Use i, m, s, u or x.',
  );
}
