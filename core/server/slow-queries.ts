/** Groups the slow operations of the profiler or the log by their shape. */
import {
  asDocument,
  asItems,
  asString,
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonString,
  doc,
  documentFromFields,
  encode,
  getField,
} from '../bson';
import { numberIn } from '../filter/codecs';
import { printValue } from '../syntax';

export interface SlowQueryGroup {
  readonly collection: string;
  readonly operation: string;
  /** The query with `?` for its values. */
  readonly shape: string;
  readonly count: number;
  readonly totalMillis: number;
  readonly slowestMillis: number;
  readonly examined: number;
  readonly returned: number;
  /** That of the slowest run. */
  readonly plan: string;
  readonly applications: readonly string[];
  /** The slowest run, as the application sent it. */
  readonly command: Uint8Array;
  /** The same as `filter`, `sort` and so on, or as `pipeline`. Absent if it has no query, or the server cut it short. */
  readonly query?: Uint8Array;
}

const BLANK = bsonString('?');
/** Their values are part of the shape. */
const STRUCTURAL = new Set([
  'sort',
  'projection',
  'collation',
  'hint',
  '$sort',
  '$project',
  '$unwind',
  '$unset',
  '$out',
  'from',
  'localField',
  'foreignField',
  'as',
]);
const FILTER_NAMES = ['filter', 'query', 'q'];
/** The server reports these once as a whole, and again for each of their statements. */
const BATCH_COMMANDS = new Set(['update', 'delete']);

function blanked(value: BsonValue, inPipeline: boolean): BsonValue {
  if (value.type === 'document')
    return documentFromFields(
      value.fields.map((field) =>
        STRUCTURAL.has(field.name) && (inPipeline || field.name.startsWith('$'))
          ? field
          : {
              name: field.name,
              value: blanked(field.value, inPipeline && field.name !== '$match'),
            },
      ),
    );
  if (value.type !== 'array') return inPipeline && asString(value)?.startsWith('$') ? value : BLANK;
  const items = value.items.map((item) => blanked(item, inPipeline));
  // A list of values has the same shape at any length.
  return items.every((item) => item === BLANK) ? BLANK : bsonArray(items);
}

function readQuery(command: BsonDocument): BsonDocument | undefined {
  const part = (...names: string[]): BsonValue | undefined =>
    names
      .map((name) => getField(command, name))
      .find((value) => value && (value.type !== 'document' || value.fields.length > 0));
  const common = { collation: part('collation'), hint: part('hint') };
  const pipeline = part('pipeline');
  if (pipeline) return doc({ pipeline, ...common, let: part('let') });
  const isQuery = ['find', 'count', 'distinct', ...FILTER_NAMES].some((name) =>
    getField(command, name),
  );
  if (!isQuery) return undefined;
  const limit = getField(command, 'find') && part('limit');
  return doc({
    filter: part(...FILTER_NAMES) ?? doc({}),
    sort: part('sort'),
    projection: part('projection', 'fields'),
    skip: part('skip'),
    limit,
    ...common,
  });
}

function describeShape(query: BsonDocument): string {
  const fields = query.fields.map(({ name, value }) => {
    if (STRUCTURAL.has(name)) return { name, value };
    const shaped = blanked(value, name === 'pipeline');
    const sorted =
      name === 'filter' &&
      asDocument(shaped)?.fields.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    return { name, value: sorted ? documentFromFields(sorted) : shaped };
  });
  const only = fields.length === 1 ? fields[0]?.value : undefined;
  return printValue(only ?? documentFromFields(fields), 'shell', { indent: 0 }).replaceAll(
    '"?"',
    '?',
  );
}

function readEntry(entry: BsonDocument, database: string): SlowQueryGroup | undefined {
  const text = (...names: string[]): string | undefined =>
    names.map((name) => asString(getField(entry, name))).find(Boolean);
  const figure = (...names: string[]): number =>
    names.map((name) => numberIn(getField(entry, name))).find(Boolean) ?? 0;
  const origin = asDocument(getField(entry, 'originatingCommand'));
  const command = origin ?? asDocument(getField(entry, 'command'));
  const namespace = text('ns') ?? '';
  const collection = namespace.slice(database.length + 1);
  const [first] = command?.fields ?? [];
  if (!command || !first || !namespace.startsWith(`${database}.`)) return undefined;
  // A change stream or a tailing cursor is slow only because it waits.
  const isWaiting =
    getField(command, 'tailable') ||
    asDocument(asItems(getField(command, 'pipeline'))[0])?.fields[0]?.name === '$changeStream';
  if (
    isWaiting ||
    BATCH_COMMANDS.has(first.name) ||
    first.name === 'explain' ||
    /^(\$cmd|system\.(profile|views|js)$)/.test(collection)
  )
    return undefined;
  const isCut = first.name === '$truncated' || getField(entry, 'truncated') !== undefined;
  const query = readQuery(command);
  const millis = figure('millis', 'durationMillis');
  const application = text('appName');
  return {
    collection,
    operation: /^(q|\$truncated)$/.test(first.name)
      ? (text('op', 'type') ?? '').replace('remove', 'delete')
      : first.name,
    shape: query ? describeShape(query) : '',
    // A later batch adds its time to the query that opened the cursor.
    count: origin ? 0 : 1,
    totalMillis: millis,
    slowestMillis: millis,
    examined: figure('docsExamined'),
    returned: figure('nreturned', 'nMatched', 'ndeleted'),
    plan: text('planSummary') ?? '',
    applications: application ? [application] : [],
    command: encode(
      documentFromFields(
        command.fields.filter(
          ({ name }) => !/^(lsid|\$clusterTime|\$db|\$readPreference|txnNumber)$/.test(name),
        ),
      ),
    ),
    query: query && !isCut ? encode(query) : undefined,
  };
}

/** The costliest first. An entry is a document of `system.profile`, or the `attr` of a log line. */
export function groupSlowQueries(
  entries: Iterable<BsonDocument>,
  database: string,
): SlowQueryGroup[] {
  const groups = new Map<string, SlowQueryGroup>();
  for (const entry of entries) {
    const one = readEntry(entry, database);
    if (!one) continue;
    const key = JSON.stringify([one.collection, one.operation, one.shape]);
    const known = groups.get(key);
    groups.set(
      key,
      known
        ? {
            ...(one.slowestMillis > known.slowestMillis ? one : known),
            count: known.count + one.count,
            totalMillis: known.totalMillis + one.totalMillis,
            examined: known.examined + one.examined,
            returned: known.returned + one.returned,
            applications: [...new Set([...known.applications, ...one.applications])],
          }
        : one,
    );
  }
  return [...groups.values()]
    .map((group) => ({ ...group, count: Math.max(1, group.count) }))
    .sort((a, b) => b.totalMillis - a.totalMillis);
}
