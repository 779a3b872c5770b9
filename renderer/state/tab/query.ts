import type { BsonDocument } from '../../../core/bson';
import type { QueryText } from '../../../core/contract';
import { type CompiledQuery, compileQuery } from '../../../core/query';
import { printForInput } from '../../../core/syntax';
import { useSettings } from '../settings';
import { updateTab } from '../workspace';

const compiled = new WeakMap<QueryText, CompiledQuery>();

/** Compiled once per text, however many views ask. That also fixes the instant of its relative dates. */
export function compiledQuery(text: QueryText): CompiledQuery {
  const result = compiled.get(text) ?? compileQuery(text);
  compiled.set(text, result);
  return result;
}

export function changeQuery(tabId: string, change: Partial<QueryText>): void {
  updateTab(tabId, ({ query }) => ({ query: { ...query, ...change } }));
}

export const printFilter = (filter: BsonDocument): string =>
  filter.fields.length === 0 ? '' : printForInput(filter, useSettings.getState());

export function setFilter(tabId: string, filter: BsonDocument): void {
  changeQuery(tabId, { filter: printFilter(filter) });
}
