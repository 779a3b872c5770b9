import type { BsonValue } from '../bson';
import type { UuidOrder } from '../bson/uuid';
import { DocentError } from '../errors';
import { printForInput, type ShellCommand } from '../syntax';
import { EMPTY_QUERY, filledParts, QUERY_PARTS, type QueryPart, type QueryText } from './text';

const METHOD_ARGUMENTS: Readonly<Record<string, readonly (QueryPart | 'options' | 'batchSize')[]>> =
  {
    find: ['filter', 'projection', 'options'],
    findOne: ['filter', 'projection', 'options'],
    count: ['filter'],
    countDocuments: ['filter', 'options'],
    projection: ['projection'],
    project: ['projection'],
    sort: ['sort'],
    skip: ['skip'],
    limit: ['limit'],
    collation: ['collation'],
    hint: ['hint'],
    maxTimeMS: ['maxTimeMS'],
    batchSize: ['batchSize'],
    pretty: [],
    toArray: [],
  };

export const isFindCommand = ({ calls }: ShellCommand): boolean =>
  Object.hasOwn(METHOD_ARGUMENTS, calls[0]?.method ?? '');

/**
 * Spreads `db.x.find(...).sort(...)` over the query's inputs. What has no input is refused by name.
 */
export function queryFromCommand({ calls }: ShellCommand, uuidOrder?: UuidOrder): QueryText {
  const query = { ...EMPTY_QUERY, limit: calls[0]?.method === 'findOne' ? '1' : '' };
  const fill = (name: string, value: BsonValue): void => {
    // The size of a batch changes no result.
    if (value.type === 'null' || name === 'batchSize') return;
    if (name === 'options' && value.type === 'document') {
      for (const field of value.fields) fill(field.name, field.value);
      return;
    }
    const part = QUERY_PARTS.find((other) => other === name);
    if (!part) throw unsupported(`The option ${name}`);
    query[part] = printForInput(value, { uuidOrder });
  };
  for (const { method, args } of calls) {
    const parts = Object.hasOwn(METHOD_ARGUMENTS, method) ? METHOD_ARGUMENTS[method] : undefined;
    if (!parts) throw unsupported(`${method}()`);
    for (const [index, value] of args.entries()) {
      const part = parts[index];
      if (!part) throw unsupported(`Argument ${index + 1} of ${method}()`);
      fill(part, value);
    }
  }
  return query;
}

const unsupported = (what: string): DocentError =>
  new DocentError('not-a-find', `${what} is not part of a find, so it cannot run here.`);

/** The query on one line, as a history lists it. */
export function summarizeQuery(query: QueryText): string {
  const options = filledParts(query).filter((part) => part !== 'filter');
  const parts = [
    query.filter.trim() || '{}',
    ...options.map((part) => `${part}(${query[part].trim()})`),
  ];
  return parts.join(' ').replace(/\s+/g, ' ');
}
