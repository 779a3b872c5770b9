import type { Db } from 'mongodb';
import {
  asDocument,
  type BsonDocument,
  decodeStored,
  documentFromFields,
  getField,
} from '../../../core/bson';
import type { ProfilerState } from '../../../core/contract';
import { DocentError, rethrowUnless } from '../../../core/errors';
import { parseDocument } from '../../../core/syntax';
import { readCursor } from '../raw';
import { MONITORED, namingRight } from './needed-right';

const MOST_PROFILED = 10_000;

export async function readProfiler(db: Db): Promise<ProfilerState> {
  const { was, slowms } = await db
    .command({ profile: -1 }, MONITORED)
    .catch(namingRight('enableProfiler', db.databaseName, 'dbAdmin'));
  return { level: Number(was), slowMillis: Number(slowms) };
}

export async function readProfiled(db: Db): Promise<BsonDocument[]> {
  const find = {
    find: 'system.profile',
    sort: { $natural: -1 },
    limit: MOST_PROFILED,
    projection: { execStats: 0, locks: 0 },
  };
  const entries = await readCursor(db, find, MONITORED.readPreference).catch(
    namingRight('find', `${db.databaseName}.system.profile`, 'dbAdmin'),
  );
  return entries.map(decodeStored);
}

function readLogLine(line: string): BsonDocument[] {
  try {
    const entry = parseDocument(line, { literalsOnly: true });
    const attributes = asDocument(getField(entry, 'attr'))?.fields ?? [];
    return [
      documentFromFields([
        ...attributes,
        ...entry.fields.filter(({ name }) => name === 'truncated'),
      ]),
    ];
  } catch (error) {
    // The server cuts very long lines short.
    return rethrowUnless(error, DocentError) ?? [];
  }
}

/** The slow operations among the lines that the server keeps in memory, which are its last 1,024. */
export async function readLogged(db: Db): Promise<BsonDocument[]> {
  const { log = [] }: { log?: string[] } = await db.client
    .db('admin')
    .command({ getLog: 'global' }, MONITORED)
    .catch(namingRight('getLog', 'the cluster', 'clusterMonitor'));
  if (log.length > 0 && !log.some((line) => line.startsWith('{')))
    throw new DocentError(
      'server-too-old',
      'This server writes its log as plain text, which Docent cannot read.',
      'Use the profiler, or MongoDB 4.4 or later.',
    );
  return log.filter((line) => line.includes('"msg":"Slow query"')).flatMap(readLogLine);
}
