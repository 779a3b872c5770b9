import type { BsonDocument } from '../../../core/bson';
import type { QueryText } from '../../../core/contract';
import { type CompiledQuery, compileQuery } from '../../../core/query';
import { printDocument } from '../../../core/syntax';
import { useSettings } from '../settings';
import { updateTab } from '../workspace';

const compiled = new WeakMap<QueryText, CompiledQuery>();

/** Compiled once per text, however many views ask. */
export function compiledQuery(text: QueryText): CompiledQuery {
  const result = compiled.get(text) ?? compileQuery(text);
  compiled.set(text, result);
  return result;
}

export function changeQuery(tabId: string, change: Partial<QueryText>): void {
  updateTab(tabId, ({ query }) => ({ query: { ...query, ...change } }));
}

export function setFilter(tabId: string, filter: BsonDocument): void {
  const { uuidOrder } = useSettings.getState();
  const text =
    filter.fields.length === 0 ? '' : printDocument(filter, 'shell', { indent: 0, uuidOrder });
  changeQuery(tabId, { filter: text });
}
