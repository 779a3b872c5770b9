import type { UuidOrder } from '../bson/uuid';
import type { BsonArray, BsonDocument, BsonValue } from '../bson/value';
import { jsonName, jsonScalar } from './json-spelling';
import { relativeSpelling } from './relative';
import { quote, shellName, shellScalar } from './shell-spelling';

export type PrintMode = 'shell' | 'relaxed' | 'canonical';

export interface PrintOptions {
  /** Spaces for each level, 2 unless given. With 0, everything is on one line. */
  readonly indent?: number;
  readonly uuidOrder?: UuidOrder;
  /**
   * In shell syntax, a value that was worked out from the current time is printed as it was typed.
   * It is for text that goes back into an input, and never for showing what is sent.
   */
  readonly keepsRelative?: boolean;
}

interface Style {
  readonly mode: PrintMode;
  readonly step: string;
  readonly uuidOrder: UuidOrder;
  readonly keepsRelative: boolean;
}

/** A nested document or array of scalars stays on one line up to this length. */
const SHORT_LINE = 60;

export function printDocument(
  document: BsonDocument,
  mode: PrintMode,
  options: PrintOptions = {},
): string {
  return printValue(document, mode, options);
}

export function printValue(value: BsonValue, mode: PrintMode, options: PrintOptions = {}): string {
  const step = ' '.repeat(options.indent ?? 2);
  const { uuidOrder = 'unspecified', keepsRelative = false } = options;
  return print(value, { mode, step, uuidOrder, keepsRelative }, '');
}

/** Shell syntax for an input: on one line unless `indent` says otherwise, with relative dates kept. */
export const printForInput = (
  value: BsonValue,
  { uuidOrder }: Pick<PrintOptions, 'uuidOrder'>,
  indent = 0,
): string => printValue(value, 'shell', { indent, uuidOrder, keepsRelative: true });

function print(value: BsonValue, style: Style, margin: string): string {
  if (value.type === 'document' || value.type === 'array') return container(value, style, margin);
  const shell = style.mode === 'shell';
  const relative = shell && style.keepsRelative && relativeSpelling(value);
  if (relative) return relative;
  if (value.type === 'codeWithScope') {
    const code = quote(value.code);
    const scope = container(value.scope, style, margin);
    return shell ? `Code(${code}, ${scope})` : `{ "$code": ${code}, "$scope": ${scope} }`;
  }
  return shell ? shellScalar(value, style.uuidOrder) : jsonScalar(value, style.mode === 'relaxed');
}

function isFlat(value: BsonValue): boolean {
  if (value.type === 'document') return value.fields.length === 0;
  return value.type === 'array' ? value.items.length === 0 : value.type !== 'codeWithScope';
}

function isShort(value: BsonDocument | BsonArray, parts: readonly string[]): boolean {
  if (parts.length > SHORT_LINE) return false;
  if (parts.reduce((length, part) => length + part.length + 2, 0) > SHORT_LINE) return false;
  return value.type === 'array'
    ? value.items.every(isFlat)
    : value.fields.every((field) => isFlat(field.value));
}

function container(value: BsonDocument | BsonArray, style: Style, margin: string): string {
  const inner = margin + style.step;
  const spellName = style.mode === 'shell' ? shellName : jsonName;
  const isArray = value.type === 'array';
  const parts = isArray
    ? value.items.map((item) => print(item, style, inner))
    : value.fields.map((field) => `${spellName(field.name)}: ${print(field.value, style, inner)}`);
  if (parts.length === 0) return isArray ? '[]' : '{}';
  // The outermost document always has a line for each field, which suits editing.
  if (style.step === '' || ((isArray || margin !== '') && isShort(value, parts))) {
    return isArray ? `[${parts.join(', ')}]` : `{ ${parts.join(', ')} }`;
  }
  const body = `\n${inner}${parts.join(`,\n${inner}`)}\n${margin}`;
  return isArray ? `[${body}]` : `{${body}}`;
}
