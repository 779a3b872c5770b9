/**
 * The choices of the import and export dialogs. Free of zod, so that the renderer can list them.
 */

export const ENCODINGS = {
  'utf-8': 'UTF-8',
  'utf-16le': 'UTF-16',
  'utf-16be': 'UTF-16 big-endian',
  'utf-32le': 'UTF-32',
  'windows-1252': 'Western (1252)',
  'windows-1250': 'Central European (1250)',
  'windows-1251': 'Cyrillic (1251)',
  'windows-1253': 'Greek (1253)',
  'windows-1254': 'Turkish (1254)',
  'windows-1255': 'Hebrew (1255)',
  'windows-1256': 'Arabic (1256)',
  'windows-1257': 'Baltic (1257)',
  'windows-874': 'Thai (874)',
  'iso-8859-2': 'Central European (ISO)',
  'iso-8859-15': 'Western (ISO 8859-15)',
  macintosh: 'Mac Roman',
  cp850: 'DOS Western (850)',
  'koi8-r': 'Cyrillic (KOI8-R)',
  shift_jis: 'Japanese (932)',
  'euc-jp': 'Japanese (EUC)',
  gb18030: 'Simplified Chinese (936)',
  big5: 'Traditional Chinese (950)',
  'euc-kr': 'Korean (949)',
} as const;

export const SEPARATORS = { ',': 'Comma', ';': 'Semicolon', '\t': 'Tab', '|': 'Bar' } as const;
export const DECIMAL_MARKS = { '.': 'Point: 1,234.5', ',': 'Comma: 1.234,5' } as const;
export const DATE_ORDERS = { dayFirst: 'Day first', monthFirst: 'Month first' } as const;
export const EMPTY_CELLS = { omit: 'Left out', null: 'Null', text: 'Empty text' } as const;

export const COLUMN_TYPES = {
  string: 'String',
  int32: 'Int32',
  int64: 'Int64',
  double: 'Double',
  decimal128: 'Decimal128',
  boolean: 'Boolean',
  date: 'Date',
  objectId: 'ObjectId',
  uuid: 'UUID',
  binary: 'Binary',
  value: 'JSON or shell',
  mixed: 'Cell by cell',
  skip: 'Leave out',
} as const;

/** What happens to a record whose key a stored document has already. */
export const LOAD_MODES = {
  insert: 'Insert all',
  skip: 'Skip existing',
  replace: 'Upsert: replace',
  merge: 'Upsert: merge fields',
} as const;

export const JSON_FLAVOURS = {
  canonical: 'Canonical',
  relaxed: 'Relaxed',
  plain: 'Plain',
} as const;

export type Encoding = keyof typeof ENCODINGS;
export type Separator = keyof typeof SEPARATORS;
export type DecimalMark = keyof typeof DECIMAL_MARKS;
export type DateOrder = keyof typeof DATE_ORDERS;
export type ColumnType = keyof typeof COLUMN_TYPES;
