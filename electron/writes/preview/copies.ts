import { randomUUID } from 'node:crypto';
import { type ClientSession, type Document, MongoClient } from 'mongodb';
import { type BsonDocument, decodeStored, encode, getField, removeAt } from '../../../core/bson';
import type { DocumentChange } from '../../../core/contract';
import type { UpdateCommand } from '../../../core/update/command';
import { needsOwnIndex } from '../../../core/writes';
import { toDriver } from '../../connections/driver-values';
import { PREVIEW_DATABASE_PREFIX } from '../../local-mongod/preview-databases';
import { listIndexSpecifications } from '../../reads/description';
import { logged } from '../../storage/log';
import { applyChanges } from '../engine/apply';
import { identify, type RawDocuments, withIdFirst } from '../engine/identity';
import { WriteTarget } from '../engine/target';
import { Write } from '../engine/write';
import { applyUpdate } from './apply';

/** Starts the private mongod. */
export type StartScratchServer = () => Promise<{ uri: string; version: string }>;

const VALIDATION_OPTIONS = ['validator', 'validationLevel', 'validationAction'];
/** Not `expireAfterSeconds`, which would delete the copies, nor what only tunes storage. */
const INDEX_OPTIONS = [
  ...['key', 'name', 'unique', 'sparse', 'partialFilterExpression', 'collation'],
  ...['weights', 'default_language', 'language_override', 'bits', 'min', 'max'],
];

function pick({ fields }: BsonDocument, names: readonly string[]): Document {
  const picked = fields.filter(({ name }) => names.includes(name));
  return Object.fromEntries(picked.map(({ name, value }) => [name, toDriver(value)]));
}

/** The indexes that decide whether the update runs: unique ones, and those its filter needs. */
async function decidingIndexes(source: WriteTarget, searches: boolean): Promise<Document[]> {
  const all = (await listIndexSpecifications(source.collection)) ?? [];
  const deciding = all.filter((index) => {
    const key = getField(index, 'key');
    const special = key?.type === 'document' && key.fields.some((f) => f.value.type === 'string');
    return (searches && special) || (getField(index, 'unique') && !getField(index, 'clustered'));
  });
  // An index that names no collation has none, whatever the collection's default.
  return deciding.map((index) => ({
    collation: { locale: 'simple' },
    ...pick(index, INDEX_OPTIONS),
  }));
}

export interface CopiesJob {
  readonly source: WriteTarget;
  readonly documents: RawDocuments;
  /** The work needs the collection's text or geo index. */
  readonly searches: boolean;
  readonly scratch: StartScratchServer;
}

/** Runs `work` on copies in the private mongod. The source sees only reads. */
export async function onCopies<Result>(
  { source, documents, searches, scratch }: CopiesJob,
  work: (copies: WriteTarget, session: ClientSession) => Promise<Result>,
): Promise<{ result: Result; version: string }> {
  const [{ uri, version }, indexes] = await Promise.all([
    scratch(),
    decidingIndexes(source, searches),
  ]);
  const { options } = source.description;
  const client = new MongoClient(uri);
  const db = client.db(`${PREVIEW_DATABASE_PREFIX}${randomUUID()}`);
  const collection = db.collection('copies');
  const name = collection.collectionName;
  try {
    await db.command({ create: name, ...pick(options, ['collation']) });
    if (indexes.length > 0) await db.command({ createIndexes: name, indexes });
    const copies = await WriteTarget.open(collection);
    const inserts = documents.map((after) => ({ kind: 'insert', after }) as const);
    const { results, error } = await applyChanges(Write.unrecorded(), copies, inserts, {
      justRead: true,
    });
    const failure = error ?? results.find((result) => result.status === 'rejected')?.error;
    if (failure) throw failure;
    // After the copies, since stored documents need not pass today's validator.
    if (getField(options, 'validator')) {
      await db.command({ collMod: name, ...pick(options, VALIDATION_OPTIONS) });
    }
    return { result: await client.withSession((session) => work(copies, session)), version };
  } catch (error) {
    if (error instanceof Error) {
      error.message = error.message.replaceAll(
        collection.namespace,
        () => source.collection.namespace,
      );
    }
    throw error;
  } finally {
    // What a failure leaves here is dropped when the private mongod next starts.
    await db.dropDatabase().catch(logged('drop the copies of a preview'));
    await client.close();
  }
}

/** Documents of different shards can share an `_id`, which one collection of copies cannot hold. */
function withDistinctIds(documents: RawDocuments): RawDocuments[] {
  const groups: Map<string, Uint8Array>[] = [new Map()];
  for (const document of documents) {
    const id = identify(document, []);
    const group = groups.find((other) => !other.has(id));
    if (group) group.set(id, document);
    else groups.push(new Map([[id, document]]));
  }
  return groups.map((group) => [...group.values()]);
}

const withoutId = (document: Uint8Array): Uint8Array =>
  encode(removeAt(decodeStored(document), ['_id']));

export async function updateCopies(
  source: WriteTarget,
  command: UpdateCommand,
  documents: RawDocuments,
  scratch: StartScratchServer,
): Promise<{ changes: DocumentChange[]; version: string }> {
  const searches = needsOwnIndex(command.filter);
  const all = { changes: [] as DocumentChange[], version: '' };
  // A time series may hold measurements without an `_id`. Their copies need one, which is not shown.
  // A copy also has its `_id` first, which would look as if the update had moved it.
  const isSeries = source.description.kind === 'timeseries';
  const withLentId = new Set<Uint8Array>();
  const copied = documents.map((document) => {
    const { bytes, generatedId } = withIdFirst(document);
    if (generatedId) withLentId.add(bytes);
    return generatedId || isSeries ? bytes : document;
  });
  const asStored = ({ before, after }: DocumentChange): DocumentChange =>
    before && withLentId.has(before)
      ? { before: withoutId(before), after: after && withoutId(after) }
      : { before, after };
  for (const group of withDistinctIds(copied)) {
    const { result, version } = await onCopies(
      { source, documents: group, searches, scratch },
      (copies, session) => applyUpdate(copies, command, group, session),
    );
    all.changes.push(...result.map(asStored));
    all.version = version;
  }
  return all;
}
