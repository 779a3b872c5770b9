import { type BsonOf, type BsonValue, getField } from '../bson/value';
import { DocentError } from '../errors';

export type ConstructorArgument = BsonValue | undefined;

export function refuse(message: string, hint?: string): never {
  throw new DocentError('bad-value', message, hint);
}

export function requireText(value: ConstructorArgument, what: string): string {
  return value?.type === 'string' ? value.value : refuse(`${what} must be text in quotes.`);
}

export function requireWholeNumber(
  value: ConstructorArgument,
  what: string,
  min: number,
  max: number,
): number {
  const number =
    value?.type === 'int32' || value?.type === 'int64' ? Number(value.value) : undefined;
  if (number !== undefined && number >= min && number <= max) return number;
  return refuse(`${what} must be a whole number from ${min} to ${max}.`);
}

/** The values of a document that must have exactly these names, in any order. */
export function exactFields(
  value: ConstructorArgument,
  what: string,
  ...names: string[]
): ConstructorArgument[] {
  if (value?.type === 'document' && value.fields.length === names.length) {
    const values = names.map((name) => getField(value, name));
    if (!values.includes(undefined)) return values;
  }
  return refuse(`${what} must have ${names.join(' and ')}, and no other field.`);
}

export function buildTimestamp([
  seconds,
  increment,
]: readonly ConstructorArgument[]): BsonOf<'timestamp'> {
  return {
    type: 'timestamp',
    seconds: requireWholeNumber(seconds, "A timestamp's t", 0, 0xffffffff),
    increment: requireWholeNumber(increment, "A timestamp's i", 0, 0xffffffff),
  };
}

export function buildCode(code: ConstructorArgument, scope: ConstructorArgument): BsonValue {
  if (!scope) return { type: 'code', code: requireText(code, 'Code') };
  if (scope.type !== 'document') refuse('A scope must be a document.');
  return { type: 'codeWithScope', code: requireText(code, 'Code'), scope };
}

export function buildPointer([namespace, id]: readonly ConstructorArgument[]): BsonOf<'dbPointer'> {
  if (id?.type !== 'objectId') refuse('A DBPointer needs an ObjectId.');
  return { type: 'dbPointer', namespace: requireText(namespace, 'A namespace'), hex: id.hex };
}

export function exactRegex(pattern: string, flags: string): BsonOf<'regex'> {
  if (`${pattern}${flags}`.includes('\0')) {
    refuse('A regular expression cannot hold a NUL character.', 'Match one with \\x00.');
  }
  return { type: 'regex', pattern, flags };
}

/** BSON keeps flags in alphabetical order. */
export function buildRegex(pattern: string, flags: string): BsonOf<'regex'> {
  const regex = exactRegex(pattern, [...new Set(flags)].sort().join(''));
  const unknown = /[^ilmsux]/.exec(flags)?.[0];
  if (!unknown) return regex;
  return refuse(
    `MongoDB has no regular expression flag ${unknown}.`,
    unknown === 'g' ? 'Remove g: a pattern matches anywhere without it.' : 'Use i, m, s, u or x.',
  );
}
