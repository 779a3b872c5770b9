/** The headers of mongoimport's `--columnsHaveTypes`, such as `age.int32()`. */

import {
  type BsonValue,
  base64ToBytes,
  bsonBoolean,
  bsonString,
  decimalFromString,
  doubleFromString,
  hexToBytes,
  int32FromString,
  int64FromString,
} from '../../../../core/bson';
import { DocentError } from '../../../../core/errors';
import type { ColumnType } from '../../../../core/transfer';
import type { ColumnTyping } from './cells';
import { type DateDialect, dateReader } from './date-layout';
import type { TableCell } from './rows';

type ReadCell = (text: string) => BsonValue | undefined;
type Declare = (argument: string, timeZone: string) => readonly [ColumnType, ReadCell] | undefined;

function base32ToBytes(text: string): Uint8Array {
  if (!/^[A-Z2-7]*=*$/.test(text)) throw new DocentError('bad-value', 'This is not valid Base32.');
  const bits = text
    .replaceAll('=', '')
    .replace(/./g, (digit) =>
      'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'.indexOf(digit).toString(2).padStart(5, '0'),
    );
  return Uint8Array.from(bits.match(/.{8}/g) ?? [], (byte) => Number.parseInt(byte, 2));
}

const DECODERS = new Map([
  ['base64', base64ToBytes],
  ['base32', base32ToBytes],
  ['hex', hexToBytes],
]);

const readBoolean: ReadCell = (text) =>
  /^(true|false|1|0)$/i.test(text) ? bsonBoolean(/^[t1]/i.test(text)) : undefined;

const readDouble: ReadCell = (text) =>
  doubleFromString(text.replace(/^([+-]?)inf(inity)?$/i, '$1Infinity').replace(/^nan$/i, 'NaN'));

const date =
  (dialect: DateDialect): Declare =>
  (layout, timeZone) => ['date', dateReader(layout, dialect, timeZone)];

const TYPES: Readonly<Record<string, Declare>> = {
  auto: () => undefined,
  string: () => ['string', bsonString],
  int32: () => ['int32', int32FromString],
  int64: () => ['int64', int64FromString],
  double: () => ['double', readDouble],
  decimal: () => ['decimal128', decimalFromString],
  boolean: () => ['boolean', readBoolean],
  date: date('go'),
  date_go: date('go'),
  date_ms: date('microsoft'),
  date_oracle: date('oracle'),
  binary(encoding): ReturnType<Declare> {
    const decode = DECODERS.get(encoding);
    if (decode) return ['binary', (text) => ({ type: 'binary', subtype: 0, bytes: decode(text) })];
    const message = `The header names the encoding binary(${encoding}).`;
    throw new DocentError('bad-argument', message, 'Write base64, base32 or hex.');
  },
};

const TYPED_HEADING = new RegExp(
  `^(.+?)\\.(${Object.keys(TYPES).join('|')})\\((.{0,100})\\)$`,
  's',
);

export const isTypedHeader = (cells: readonly TableCell[]): boolean =>
  cells.some(({ text }) => text !== '') &&
  cells.every(({ text }) => text === '' || (text.length < 1000 && TYPED_HEADING.test(text)));

export interface DeclaredColumn {
  readonly name: string;
  /** Absent for `auto()`. */
  readonly typing?: ColumnTyping;
}

/** Undefined unless every heading states a type. */
export function readTypedHeader(
  cells: readonly TableCell[],
  timeZone = 'UTC',
): DeclaredColumn[] | undefined {
  if (!isTypedHeader(cells)) return undefined;
  return cells.map(({ text }) => {
    const [, name = '', word = 'auto', argument = ''] = TYPED_HEADING.exec(text) ?? [];
    const [type, declared] = TYPES[word]?.(argument.replace(/\\(.?)/g, '$1'), timeZone) ?? [];
    return { name, typing: type && { type, chosen: true, declared } };
  });
}
