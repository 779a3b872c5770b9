/** Between a stored value and the text that its owners mean by it. */
import { type BsonType, type BsonValue, bsonString, decimalFromString, TYPE_LABELS } from '../bson';
import { type DisplaySettings, editText, parseDate, parseTyped } from '../display';
import { DocentError } from '../errors';
import { dateTimeOffsetText, parseDateTimeOffset, parseTicks, ticksText, unixText } from './dates';
import { isEncrypted, meaningForType, type ValueMeaning } from './meaning';
import { enumName, enumNumber, parseScaled, scaledText } from './numbers';

/** Undefined when the value has no such meaning, and is shown as it is stored. */
export function meantText(
  value: BsonValue,
  given: ValueMeaning | undefined,
  settings: DisplaySettings,
): string | undefined {
  const meaning = meaningForType(given, value.type);
  if (meaning?.kind === 'dateTimeOffset') return dateTimeOffsetText(value, settings);
  if (!meaning || (value.type !== 'int32' && value.type !== 'int64' && value.type !== 'double'))
    return undefined;
  if (meaning.kind === 'scaled') return scaledText(BigInt(value.value), meaning.places);
  if (meaning.kind === 'enum') return enumName(BigInt(value.value), meaning);
  if (meaning.kind === 'ticks') return ticksText(BigInt(value.value), settings);
  const millis = Math.round(Number(value.value) * (meaning.kind === 'unixSeconds' ? 1000 : 1));
  return Number.isFinite(millis) ? unixText(BigInt(millis), settings) : undefined;
}

/** What a spreadsheet or a sum takes: a decimal as a number, and any other meaning as its text. */
export function meantValue(
  value: BsonValue,
  meaning: ValueMeaning | undefined,
  settings: DisplaySettings,
): BsonValue {
  const text = meantText(value, meaning, settings);
  if (text === undefined) return value;
  return meaning?.kind === 'scaled' ? decimalFromString(text) : bsonString(text);
}

/** `editText` for a field that may have a meaning. */
export const meantEditText = (
  value: BsonValue,
  meaning: ValueMeaning | undefined,
  settings: DisplaySettings,
): string => meantText(value, meaning, settings) ?? editText(value, settings);

function storedNumber(
  text: string,
  type: BsonType,
  meaning: ValueMeaning,
  settings: DisplaySettings,
): bigint | number {
  if (meaning.kind === 'scaled') return parseScaled(text, meaning.places);
  if (meaning.kind === 'enum') {
    const number = enumNumber(text, meaning);
    if (number !== undefined) return number;
    throw new DocentError(
      'bad-value',
      `This field takes a number or one of ${meaning.members.map(({ name }) => name).join(', ')}.`,
    );
  }
  if (meaning.kind === 'ticks') return parseTicks(text, settings);
  const millis = parseDate(text, settings);
  if (meaning.kind === 'unixMillis') return millis;
  if (type === 'double' || millis % 1000n === 0n) return Number(millis) / 1000;
  throw new DocentError('bad-date', 'This field keeps whole seconds, and Docent does not round.');
}

/**
 * `parseTyped` for a field that may have a meaning. Shell syntax such as `Long("299900")` still
 * gives the stored value itself.
 */
export function parseMeant(
  typed: string,
  type: BsonType,
  given: ValueMeaning | undefined,
  settings: DisplaySettings,
  previous?: BsonValue,
): BsonValue {
  const meaning = meaningForType(given, type);
  const text = typed.trim();
  if (!meaning || meaning.kind === 'encrypted' || /^([[{]|\w+\()/.test(text))
    return parseTyped(typed, type, settings, previous);
  // A double has digits that a date does not show, and an hour can occur twice.
  if (previous?.type === type && text === meantEditText(previous, meaning, settings))
    return previous;
  if (meaning.kind === 'dateTimeOffset') return parseDateTimeOffset(text, type, settings);
  const number = storedNumber(text, type, meaning, settings);
  if (
    type !== 'double' &&
    BigInt.asIntN(type === 'int32' ? 32 : 64, BigInt(number)) !== BigInt(number)
  )
    throw new DocentError(
      'bad-number',
      `This would be stored as ${number}, which does not fit the type ${TYPE_LABELS[type]}.`,
    );
  return parseTyped(`${number}`, type, settings);
}

/** One value for a whole column. Plain text must not be written to an encrypted one. */
export function parseForColumn(
  typed: string,
  type: BsonType,
  meaning: ValueMeaning | undefined,
  settings: DisplaySettings,
): BsonValue {
  const isGuarded = meaning?.kind === 'encrypted' && type !== 'null';
  const value =
    isGuarded && !/^\s*\w[\w.]*\(/.test(typed)
      ? undefined
      : parseMeant(typed, type, meaning, settings);
  if (value && (!isGuarded || isEncrypted(value))) return value;
  throw new DocentError(
    'save-refused',
    'This field is encrypted, and this value would be stored unencrypted. Edit its cells, or set it in the Update section.',
  );
}
