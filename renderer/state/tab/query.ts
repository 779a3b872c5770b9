import type { BsonDocument } from '../../../core/bson';
import type { QueryText } from '../../../core/contract';
import { type CompiledQuery, compileQuery } from '../../../core/query';
import type { SampledField } from '../../../core/query/sampled-fields';
import { understandShorthand } from '../../../core/query/understand';
import { printForInput } from '../../../core/syntax';
import { useSettings } from '../settings';
import { getTab, updateTab } from '../workspace';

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

/** Puts the full form of a shorthand into the input, so that the user sees what is sent. False if there is none. */
export function writeOutShorthand(tabId: string, fields: readonly SampledField[]): boolean {
  const text = getTab(tabId)?.query.filter ?? '';
  const understood = understandShorthand(text, fields, useSettings.getState().uuidOrder);
  if (understood) setFilter(tabId, understood);
  return understood !== undefined;
}
