/** Values as text, the way that mongosh prints them. */
import type { ShellResult } from '@mongosh/shell-api';
import type { Document } from 'mongodb';
import { inspect } from 'node-inspect-extracted';

const WHOLE = { depth: Infinity, maxArrayLength: Infinity, maxStringLength: Infinity };
const USUAL = { depth: 6, compact: 3 };
const PRINTED_WHOLE = /^(.*Cursor|CursorIterationResult|ExplainOutput)$/;

Object.defineProperty(Date.prototype, Symbol.for('nodejs.util.inspect.custom'), {
  value(this: Date): string {
    return Number.isNaN(this.valueOf()) ? 'Invalid Date' : `ISODate('${this.toISOString()}')`;
  },
});

function asTable(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, rest]) => `${name.padEnd(width)}  ${rest}`.trimEnd()).join('\n');
}

function formatSize(bytes: number): string {
  const power = Math.max(0, Math.floor(Math.log2(bytes) / 10));
  const unit = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'][power];
  return `${(bytes / 1024 ** power).toFixed(power > 0 ? 2 : 0)} ${unit}`;
}

/** `value` is for the value that a script ends with. */
export function formatResult(
  { type, printable }: ShellResult,
  style: 'print' | 'printjson' | 'value',
): string {
  const options = {
    ...USUAL,
    ...((style !== 'print' || PRINTED_WHOLE.test(type ?? '')) && WHOLE),
    ...(style === 'printjson' && { compact: false }),
  };
  if (printable === undefined || typeof printable === 'string') return printable ?? '';
  switch (type) {
    case 'Cursor':
    case 'AggregationCursor':
    case 'CursorIterationResult': {
      if (printable.documents.length === 0)
        return type === 'CursorIterationResult' ? 'no cursor' : '';
      const more = printable.cursorHasMore ? '\nType "it" for more' : '';
      return inspect(printable.documents, options) + more;
    }
    case 'ShowDatabasesResult':
      return asTable(printable.map((db: Document) => [db.name, formatSize(Number(db.sizeOnDisk))]));
    case 'ShowCollectionsResult': {
      const isOwn = ({ name }: Document): number => Number(/^(system|enxcol_)\./.test(name));
      const sorted: Document[] = printable.toSorted(
        (a: Document, b: Document) => isOwn(a) - isOwn(b),
      );
      return asTable(sorted.map(({ name, badge }) => [name, badge]));
    }
    case 'StatsResult':
      return Object.entries(printable)
        .map(([name, value]) => `${name}\n${inspect(value, options)}`)
        .join('\n---\n');
    case 'Help': {
      const rows = printable.attr?.map((row: Document) => [row.name ?? '', row.description ?? '']);
      return [printable.help, rows?.length && asTable(rows), printable.docs]
        .filter(Boolean)
        .join('\n\n');
    }
    default:
      return inspect(printable, options);
  }
}

export function formatThrown(thrown: unknown): string {
  if (!(thrown instanceof Error)) return `Uncaught ${inspect(thrown, USUAL)}`;
  const { name, message, codeName, errInfo }: Document = thrown;
  // A syntax error goes on to quote the script, which the editor shows anyway.
  const said = name === 'SyntaxError' ? message.replace(/ \(\d+:\d+\):?\n[\s\S]*/, '') : message;
  const details = errInfo ? `\n${inspect(errInfo, WHOLE)}` : '';
  return `${name}${codeName ? `[${codeName}]` : ''}: ${said}${details}`;
}
