/** The value of a script's last statement: documents go to the grid, and anything else is printed. */
import { getShellApiType, toShellResult } from '@mongosh/shell-api';
import { type AbstractCursor, BSON, type Document } from 'mongodb';
import { concatDocuments } from '../core/bson/raw';
import type { FromSandbox } from '../core/contract/sandbox';
import { formatResult } from './format';

const MOST_BYTES = 32 * 1024 * 1024;

/** The shell's cursor, around the driver's. */
interface ShellCursor {
  readonly _transform: unknown;
  readonly _cursor: AbstractCursor;
  tryNext(): Promise<unknown>;
}

/** Offers the cursor's command to the grid. True if the grid has taken it. */
export type OfferCursor = (cursor: AbstractCursor) => Promise<boolean>;

const isDocument = (value: unknown): value is Document =>
  typeof value === 'object' &&
  value !== null &&
  [Object.prototype, null].includes(Object.getPrototypeOf(value));

const printed = async (value: unknown): Promise<FromSandbox> => ({
  type: 'print',
  text: formatResult(await toShellResult(value), 'value'),
});

async function collect(next: () => Promise<unknown>): Promise<FromSandbox> {
  const values: unknown[] = [];
  const documents: Uint8Array[] = [];
  let room = MOST_BYTES;
  while (room > 0) {
    const value = await next();
    if (value === null) break;
    const bytes = BSON.serialize(isDocument(value) ? value : { value }, {
      serializeFunctions: true,
    });
    values.push(value);
    documents.push(bytes);
    room -= bytes.length;
  }
  if (!values.every(isDocument)) return printed(values);
  return { type: 'documents', documents: concatDocuments(documents), isCut: room <= 0 };
}

export async function describeResult(
  value: unknown,
  offer: OfferCursor,
): Promise<FromSandbox | undefined> {
  if (value === undefined) return undefined;
  if (/^(Aggregation|RunCommand)?Cursor$/.test(getShellApiType(value) ?? '')) {
    const cursor = value as ShellCursor;
    const original = cursor._cursor;
    // The shell has run a pipeline that writes already, and it has no results.
    if (original.closed && original.bufferedCount() === 0) return undefined;
    const isUntouched = !original.id && !cursor._transform && 'explain' in original;
    if (isUntouched && (await offer(original))) return undefined;
    return collect(() => cursor.tryNext());
  }
  if (!Array.isArray(value) || value.length === 0 || !value.every(isDocument))
    return printed(value);
  const items = value.values();
  return collect(async () => items.next().value ?? null);
}
