import {
  type BsonType,
  type BsonValue,
  binaryToUuid,
  bsonDocument,
  isUuidText,
  NUMBER_TYPES,
} from '../bson';
import type { UuidOrder } from '../bson/uuid';
import { DEFAULT_DISPLAY, type DisplaySettings, editText, resolveTimeZone } from '../display';
import { DocentError, errorMessage, rethrowUnless } from '../errors';
import { parseMeant } from '../meanings/convert';
import type { ValueMeaning } from '../meanings/meaning';
import { parseValue, relativeSpelling } from '../syntax';

/**
 * A value as the user is typing it. It carries what its text needs to be read, so that changing a
 * display setting never changes what a row means.
 */
export interface Operand {
  readonly type: BsonType;
  /** Absent until something is entered, which keeps "nothing yet" apart from the empty string. */
  readonly text?: string;
  /** A document that is filled in field by field. It replaces `text`. */
  readonly fields?: readonly OperandField[];
  /**
   * Until the user picks a type, it is guessed from the text, either among the number types or
   * among all types.
   */
  readonly guess?: 'number' | 'any';
  /** The zone of a date whose text has no offset. UTC when absent. */
  readonly timeZone?: string;
  /** Present when a UUID is to be stored as subtype 3, in this byte order. */
  readonly legacyUuid?: UuidOrder;
  /** The form that the text is in. It is `stored` when the user has declined the field's form. */
  readonly meaning?: ValueMeaning | 'stored';
}

export interface OperandField {
  readonly name: string;
  readonly value: Operand;
}

export type OperandReading =
  | { readonly value: BsonValue; readonly problem?: undefined }
  | { readonly value?: undefined; readonly problem: string };

/** The types that have one value only. */
export const UNIT_TYPES: readonly BsonType[] = ['null', 'undefined', 'minKey', 'maxKey'];
export const ANY_OPERAND: Operand = { type: 'string', guess: 'any' };
export const NUMBER_OPERAND: Operand = { type: 'int32', guess: 'number' };

const MOST_FORM_FIELDS = 12;
const LEGACY_UUID: BsonValue = { type: 'binary', subtype: 3, bytes: new Uint8Array() };

export function toOperand(value: BsonValue, settings: DisplaySettings = DEFAULT_DISPLAY): Operand {
  const { type } = value;
  if (type === 'document' && fitsForm(value.fields)) {
    const fields = value.fields.map((field) => ({
      name: field.name,
      value: toOperand(field.value, settings),
    }));
    return { type, fields };
  }
  const relative = relativeSpelling(value);
  if (relative !== undefined) return { type, text: relative };
  const text = editText(value, { ...settings, dateFormat: 'readable' });
  if (type === 'date')
    return { type, text: text.replace(/ 00:00:00$/, ''), timeZone: resolveTimeZone(settings) };
  if (type === 'binary' && value.subtype === 3 && binaryToUuid(value, settings.uuidOrder)) {
    return { type, text, legacyUuid: settings.uuidOrder };
  }
  return { type, text };
}

/**
 * Makes an operand for a value. If `like` guesses its type and the value is a number, the result
 * keeps guessing.
 */
export function operandLike(value: BsonValue, like: Operand, settings: DisplaySettings): Operand {
  const operand = toOperand(value, settings);
  return like.guess && NUMBER_TYPES.includes(value.type)
    ? { ...operand, guess: 'number' }
    : operand;
}

const fitsForm = (fields: readonly { readonly name: string }[]): boolean =>
  fields.length <= MOST_FORM_FIELDS && fields.every(({ name }) => name !== '');

export const isBlank = (operand: Operand | undefined): boolean =>
  !operand || (operand.text === undefined && !operand.fields && !UNIT_TYPES.includes(operand.type));

function guessType(text: string, among: 'number' | 'any'): BsonType {
  const fallback = among === 'number' ? 'int32' : 'string';
  // Text such as 00731 or "quoted" would lose characters if it were read as shell syntax.
  if (among === 'any' && /^(0\d|["'/+]|\s)/.test(text)) return fallback;
  try {
    const { type } = parseValue(text.replace(/^(-?)0+(?=\d)/, '$1'), {
      literalsOnly: !text.startsWith('new Date('),
    });
    return among === 'any' || NUMBER_TYPES.includes(type) ? type : fallback;
  } catch (error) {
    rethrowUnless(error, DocentError);
    return fallback;
  }
}

/** The operand after typing. Emptying the input makes it unfinished again. */
export function withText(operand: Operand, text: string): Operand {
  const type = operand.guess ? guessType(text, operand.guess) : operand.type;
  return { ...operand, type, fields: undefined, text: text === '' ? undefined : text };
}

/**
 * Changes the operand's type. The typed text is kept, unless the old or new operand is edited field
 * by field.
 */
export function withType(operand: Operand, blank: Operand, settings: DisplaySettings): Operand {
  if (blank.fields || operand.text === undefined || UNIT_TYPES.includes(operand.type)) return blank;
  const { value } = readOperand(operand);
  // The text of these depends on the operand's own zone or byte order.
  const asTyped = !value || value.type === 'date' || value.type === 'binary';
  const text = asTyped ? operand.text : editText(value, settings);
  return withText(blank, text);
}

/**
 * Switches a document between text and field-by-field editing. It is undefined if switching would
 * lose something.
 */
export function otherSpelling(operand: Operand, settings: DisplaySettings): Operand | undefined {
  const { value } = readOperand(operand);
  if (value?.type !== 'document') return undefined;
  if (operand.fields) return { type: 'document', text: editText(value, settings) };
  return fitsForm(value.fields) ? toOperand(value, settings) : undefined;
}

const readings = new WeakMap<Operand, OperandReading>();

/** Read once per operand, so that a keystroke in one row does not parse all the others. */
export function readOperand(operand: Operand): OperandReading {
  const reading = readings.get(operand) ?? read(operand);
  readings.set(operand, reading);
  return reading;
}

function read({
  type,
  text,
  fields,
  timeZone = 'UTC',
  legacyUuid,
  meaning,
}: Operand): OperandReading {
  if (fields) return readForm(fields);
  if (UNIT_TYPES.includes(type)) return { value: { type } as BsonValue };
  if (text === undefined) return { problem: 'Enter a value.' };
  if (legacyUuid === 'unspecified' && isUuidText(text.trim())) {
    return { problem: 'This field holds legacy UUIDs. Click the type to choose their byte order.' };
  }
  const settings = { ...DEFAULT_DISPLAY, timeZone, uuidOrder: legacyUuid ?? 'unspecified' };
  try {
    return {
      value: parseMeant(
        text,
        type,
        meaning === 'stored' ? undefined : meaning,
        settings,
        legacyUuid && LEGACY_UUID,
      ),
    };
  } catch (error) {
    return { problem: errorMessage(error) };
  }
}

function readForm(fields: readonly OperandField[]): OperandReading {
  const entries: [string, BsonValue][] = [];
  for (const { name, value: operand } of fields) {
    if (name === '') return { problem: 'Name each field of the document.' };
    const { value, problem } = readOperand(operand);
    if (!value) return { problem: `${name}: ${problem}` };
    entries.push([name, value]);
  }
  return { value: bsonDocument(entries) };
}

/** The items of a pasted column, array or comma-separated list. Undefined for a single value. */
export function operandsFromList(
  pasted: string,
  like: Operand,
  settings: DisplaySettings,
): Operand[] | undefined {
  const text = pasted.trim();
  if (/^[["'{]|^\w+\(/.test(text)) {
    const lines = text.replace(/,?\s*[\r\n]+\s*/g, ',');
    for (const source of text.startsWith('[') ? [text] : [`[${text}]`, `[${lines}]`]) {
      const { value } = read({ type: 'array', text: source });
      if (value?.type === 'array')
        return value.items.map((item) => operandLike(item, like, settings));
    }
  }
  // A column's cells may hold commas, so commas separate only on a single line.
  const parts = text.split(/[\r\n\t]/.test(text) ? /[\r\n\t]+/ : /[,;]/);
  const items = parts.map((part) => part.trim()).filter((part) => part !== '');
  return items.length > 1 ? items.map((item) => withText(like, item)) : undefined;
}
