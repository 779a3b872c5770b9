import { type BsonDocument, type BsonValue, bytesToBase64 } from '../bson';
import { bareText } from '../display/bare-text';
import { printDocument, printValue } from '../syntax';
import { quote } from '../syntax/shell-spelling';
import { dateText } from './date-pattern';
import type { ExportOptions } from './defaults';

const BARE_TYPES = new Set(['int32', 'int64', 'double', 'decimal128', 'boolean']);

/**
 * A value as a person would write it, with no mark of its type. Undefined if it has no such form.
 */
export function plainText(value: BsonValue, options: ExportOptions): string | undefined {
  if (value.type === 'date') return dateText(value.millis, options);
  return bareText(value, { ...options, dateFormat: 'iso' });
}

function plainScalar(value: BsonValue, options: ExportOptions): string {
  if (value.type === 'null' || value.type === 'undefined') return 'null';
  if (value.type === 'string' || value.type === 'symbol') return quote(value.value);
  const text =
    plainText(value, options) ??
    (value.type === 'binary'
      ? bytesToBase64(value.bytes)
      : printValue(value, 'shell', { indent: 0 }));
  return BARE_TYPES.has(value.type) && !/NaN|Infinity/.test(text) ? text : quote(text);
}

function plainJson(value: BsonValue, options: ExportOptions, margin: string | undefined): string {
  if (value.type !== 'document' && value.type !== 'array') return plainScalar(value, options);
  const inner = margin === undefined ? undefined : `${margin}  `;
  const [open, close] = value.type === 'array' ? '[]' : '{}';
  const parts =
    value.type === 'array'
      ? value.items.map((item) => plainJson(item, options, inner))
      : value.fields.map(
          (field) => `${quote(field.name)}: ${plainJson(field.value, options, inner)}`,
        );
  if (inner === undefined || parts.length === 0) return `${open}${parts.join(', ')}${close}`;
  return `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${margin}${close}`;
}

export const isIndented = ({ format, indented }: ExportOptions): boolean =>
  indented && format === 'array';

export function jsonText(document: BsonDocument, options: ExportOptions): string {
  const indented = isIndented(options);
  return options.flavour === 'plain'
    ? plainJson(document, options, indented ? '' : undefined)
    : printDocument(document, options.flavour, { indent: indented ? 2 : 0 });
}

/** What stands before the first document, between two and after the last, and for none at all. */
export const jsonFrame = ({
  format,
}: ExportOptions): Record<'first' | 'between' | 'last' | 'none', string> =>
  format === 'array'
    ? { first: '[\n', between: ',\n', last: '\n]\n', none: '[]\n' }
    : { first: '', between: '\n', last: '\n', none: '' };
