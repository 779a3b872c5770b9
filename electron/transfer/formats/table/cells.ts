import {
  BSON_NULL,
  type BsonValue,
  base64ToBytes,
  bsonArray,
  bsonBoolean,
  bsonDate,
  bsonDocument,
  bsonString,
  decimalFromString,
  doubleFromString,
  int32FromString,
  int64FromString,
  objectIdFromHex,
  readPlainIso,
  uuidToBinary,
} from '../../../../core/bson';
import type { FileColumn } from '../../../../core/contract';
import { DEFAULT_DISPLAY, parseDate } from '../../../../core/display';
import { unguardFormula } from '../../../../core/display/spreadsheet';
import { DocentError } from '../../../../core/errors';
import { parseValue } from '../../../../core/syntax';
import type { ColumnType, DateOrder, DecimalMark, Separator } from '../../../../core/transfer';
import { possibleDates } from './dates';
import { exactNumber, possibleNumbers, splitUnit } from './numbers';
import type { TableCell } from './rows';

/** How this file spells its values. */
export interface TableSpelling {
  readonly separator: Separator;
  readonly decimalMark?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly timeZone?: string;
  /** The program that wrote the file quotes text and nothing else, so `"42"` is a string. */
  readonly quotesText: boolean;
}

export interface ColumnTyping {
  readonly type: ColumnType;
  /** The user chose the type, so a cell that does not fit is an error and not text. */
  readonly chosen: boolean;
  /** A unit, such as `$` or `kg`, that every number of the column has. */
  readonly unit?: string;
  /** The header states the type, and this reads a cell as it says. */
  readonly declared?: (text: string) => BsonValue | undefined;
}

export class AmbiguousCellError extends DocentError {
  constructor(
    readonly about: 'decimalMark' | 'dateOrder',
    message: string,
  ) {
    super('ambiguous', message);
  }
}

const NULL_AND_EMPTY_VALUES = new Map<string, BsonValue>([
  ['null', BSON_NULL],
  ['NULL', BSON_NULL],
  ['[]', bsonArray([])],
  ['{}', bsonDocument()],
]);
const BOOLEAN_WORDS = new Map(Object.entries({ true: true, false: false }));
/** What spreadsheets in other languages write for TRUE and FALSE, always in capitals. */
const TRANSLATED_BOOLEANS = new Map([
  ...['WAHR', 'VRAI', 'VERDADERO', 'VERDADEIRO', 'VERO', 'WAAR'].map(
    (word) => [word, true] as const,
  ),
  ...['FALSCH', 'FAUX', 'FALSO', 'ONWAAR'].map((word) => [word, false] as const),
]);
const YES_NO_WORDS = new Map(
  Object.entries({
    yes: true,
    y: true,
    1: true,
    no: false,
    n: false,
    0: false,
  }),
);
const SPELLED_VALUE = /^(\[.*\]|(Min|Max)Key|[A-Z]\w+\(.*\))$/s;
/** How mongoexport writes an ObjectId. */
export const BARE_OBJECT_ID = /^ObjectI[dD]\(([\da-f]{24})\)$/;
/** mongoexport writes a nested document as JSON, and these two with a `$`. */
const MONGOEXPORT_VALUE = /^(\{\s*".*\}|\$(Min|Max)Key)$/s;

export const isNullOrEmptyValue = ({ text }: TableCell): boolean => NULL_AND_EMPTY_VALUES.has(text);

export const isMarkedText = ({ text, quoted }: TableCell, { quotesText }: TableSpelling): boolean =>
  quoted && quotesText && !(SPELLED_VALUE.test(text) && /[",]/.test(text));

function numberIn(
  given: string,
  { chosen, unit }: ColumnTyping,
  spelling: TableSpelling,
): string | undefined {
  const parts = unit === undefined ? undefined : splitUnit(given);
  const text = parts && parts.unit === unit ? parts.amount : given;
  const { '.': point, ',': comma } = possibleNumbers(text, chosen);
  if (spelling.decimalMark) return spelling.decimalMark === '.' ? point : comma;
  // Nothing in the file has a decimal comma, so this is more likely a list.
  if (!point && !chosen && spelling.separator === ',') return undefined;
  if (!point || !comma || point === comma) return point ?? comma;
  // Where commas separate the cells, a point is a decimal point.
  if (spelling.separator === ',' && text.includes('.')) return point;
  const [decimal, grouped] = text.includes('.') ? [point, comma] : [comma, point];
  const message = `${given} can mean ${grouped} or ${decimal} (about ${Math.round(Number(decimal))}). Choose the decimal mark.`;
  throw new AmbiguousCellError('decimalMark', message);
}

function dateIn(
  text: string,
  { chosen }: ColumnTyping,
  spelling: TableSpelling,
): BsonValue | undefined {
  const plain = readPlainIso(text);
  if (plain !== undefined) return bsonDate(plain);
  const readings = possibleDates(text, chosen);
  const { dayFirst, monthFirst } = readings;
  const { dateOrder, timeZone = 'UTC' } = spelling;
  if (!dateOrder && dayFirst && monthFirst && dayFirst !== monthFirst) {
    const message = `${text} can have the day or the month first. Choose the date order, or write dates as 2031-05-06.`;
    throw new AmbiguousCellError('dateOrder', message);
  }
  const iso = dateOrder ? readings[dateOrder] : (dayFirst ?? monthFirst);
  return iso ? bsonDate(parseDate(iso, { ...DEFAULT_DISPLAY, timeZone })) : undefined;
}

type Convert = (
  text: string,
  typing: ColumnTyping,
  spelling: TableSpelling,
) => BsonValue | undefined;

const numeric =
  (strictly: (number: string) => BsonValue): Convert =>
  (text, typing, spelling) => {
    const number = numberIn(text, typing, spelling);
    if (number === undefined) return undefined;
    return typing.chosen ? strictly(number) : exactNumber(number, typing.type);
  };

/** `12.0` and `4e2` are whole numbers too. */
const whole = (number: string): string =>
  /^[+-]?\d+(\.\d+)?e/i.test(number) && Number.isSafeInteger(Number(number))
    ? String(Number(number))
    : number.replace(/\.0+$/, '');

const CONVERTERS: Readonly<Record<Exclude<ColumnType, 'skip'>, Convert>> = {
  string: (text) => bsonString(unguardFormula(text)),
  int32: numeric((number) => int32FromString(whole(number))),
  int64: numeric((number) => int64FromString(whole(number))),
  double: numeric(doubleFromString),
  decimal128: numeric(decimalFromString),
  boolean: (text, { chosen }) => {
    const word = text.toLowerCase();
    const truth =
      BOOLEAN_WORDS.get(word) ??
      TRANSLATED_BOOLEANS.get(chosen ? text.toUpperCase() : text) ??
      (chosen ? YES_NO_WORDS.get(word) : undefined);
    return truth === undefined ? undefined : bsonBoolean(truth);
  },
  date: dateIn,
  objectId: (text) => objectIdFromHex(text.replace(/^ObjectI[dD]\("?|"?\)$/g, '')),
  uuid: (text) => uuidToBinary(text, 'standard'),
  binary: (text) => ({ type: 'binary', subtype: 0, bytes: base64ToBytes(text) }),
  value: (text, { chosen }, { quotesText }) => {
    const [, hex] = BARE_OBJECT_ID.exec(text) ?? [];
    if (hex) return objectIdFromHex(hex);
    const isSpelled =
      chosen || SPELLED_VALUE.test(text) || (!quotesText && MONGOEXPORT_VALUE.test(text));
    return isSpelled ? parseValue(text.replace(/^\$/, ''), { literalsOnly: true }) : undefined;
  },
  mixed: (text, _, spelling) => {
    for (const type of ['int32', 'boolean', 'date', 'value'] as const) {
      const value = tryConvert(text, { type, chosen: false }, spelling);
      if (value) return value;
    }
    return bsonString(unguardFormula(text));
  },
};

/** Undefined when the text does not fit the type. */
export function tryConvert(
  text: string,
  typing: ColumnTyping,
  spelling: TableSpelling,
): BsonValue | undefined {
  try {
    return typing.type === 'skip' ? undefined : CONVERTERS[typing.type](text, typing, spelling);
  } catch (error) {
    if (typing.chosen || error instanceof AmbiguousCellError || !(error instanceof DocentError))
      throw error;
    return undefined;
  }
}

/** A workbook's cell keeps its type, unless the user chose another. */
function convertTypedCell(
  text: string,
  value: BsonValue,
  typing: ColumnTyping,
  spelling: TableSpelling,
): BsonValue | undefined {
  const { type, chosen } = typing;
  if (value.type === type || type === 'mixed') return value;
  if (type === 'string') return chosen ? bsonString(text) : value;
  if (value.type === 'string')
    return chosen || type === 'objectId' ? tryConvert(text.trim(), typing, spelling) : undefined;
  const converted = tryConvert(text, typing, { ...spelling, decimalMark: '.' });
  return chosen ? converted : (converted ?? value);
}

/** Undefined when the cell does not fit its column's type. */
export function convertCell(
  cell: TableCell,
  typing: ColumnTyping,
  spelling: TableSpelling,
): BsonValue | undefined {
  if (typing.declared) return typing.declared(cell.text);
  if (cell.value) return convertTypedCell(cell.text, cell.value, typing, spelling);
  const guessed = !typing.chosen || typing.type === 'mixed';
  if (guessed && isMarkedText(cell, spelling)) return bsonString(unguardFormula(cell.text));
  const isText = typing.type === 'string';
  const nothing =
    (!isText || (spelling.quotesText && !cell.quoted)) && NULL_AND_EMPTY_VALUES.get(cell.text);
  return (
    nothing ||
    tryConvert(isText || typing.type === 'mixed' ? cell.text : cell.text.trim(), typing, spelling)
  );
}

export type TableColumn = FileColumn & ColumnTyping;
