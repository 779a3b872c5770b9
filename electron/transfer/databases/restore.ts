/**
 * Restores a backup, or copies a database. A collection that exists is changed document by document
 * and never dropped, so that what is the same stays untouched and the undo has little to do.
 */

import { createHash } from 'node:crypto';
import type { Db } from 'mongodb';
import { doc, encode, getField } from '../../../core/bson';
import type {
  DocumentChange,
  RequestInput,
  RestorePlan,
  SyncOutcome,
} from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { KIND_LIMITS } from '../../../core/writes/collection-kinds';
import { isBarredFromBuckets } from '../../connections/rights';
import { collectionStats } from '../../reads/catalog';
import { isEmpty, usesQueryableEncryption } from '../../reads/description';
import { sharesBucketing } from '../../reads/time-series';
import type { JournalSlot } from '../../storage/journal';
import {
  copyForWindow,
  StoredDocuments,
  sameBytes,
  withIdFirst,
} from '../../writes/engine/identity';
import type { ExplicitChange } from '../../writes/engine/statements';
import { WriteTarget } from '../../writes/engine/target';
import { describeMissingRights } from '../../writes/forecast';
import { scanCollection } from '../collection-source';
import { dumpType } from '../formats/bson/metadata';
import { type JobContext, progressMeter } from '../meter';
import {
  DatabaseWrite,
  type Destination,
  describeExpiry,
  describeWeakness,
  examineDestination,
  type OpenDestination,
  requireRightToChangeRules,
  storedCollection,
} from './destination';
import { IdSet } from './id-set';
import {
  type DatabaseSource,
  pickCollections,
  type SourceBatch,
  type SourceCollection,
  weigherFor,
} from './source';

const BATCH = { count: 4000, bytes: 2 * 1024 * 1024 };
const SAMPLE = { count: 3, bytes: 128 * 1024 };
const NOUNS = { view: 'a view', timeseries: 'a time series', collection: 'an ordinary collection' };

/** One collection of the source, with the one that it goes into. */
interface Restoration extends Destination {
  readonly from: SourceCollection;
  readonly hasDocuments: boolean;
  readonly obstacle: string | undefined;
}

function findObstacle(
  { target, present, wanted, differences }: Destination,
  hasDocuments: boolean,
): string | undefined {
  const { kind } = target.description;
  if (kind === 'hidden') return 'This user may not list the collections of the destination.';
  if (!present) return undefined;
  if (dumpType(present) !== dumpType(wanted))
    return `The destination has ${NOUNS[dumpType(present)]} of this name. Drop or rename that first.`;
  if (kind === 'timeseries' && !sharesBucketing(present.options, wanted.options))
    return 'The time series of this name has other options. Drop or rename that first.';
  if (kind !== 'capped') return undefined;
  if (hasDocuments)
    return 'Writing to this capped collection would push its documents out. Drop or rename it first.';
  return differences.some(({ about }) => about === 'options')
    ? 'The capped collection of this name has other options, and may not hold every document. Drop or rename it first.'
    : undefined;
}

async function findBucketObstacle(destination: Destination): Promise<string | undefined> {
  const isBarred =
    dumpType(destination.wanted) === 'timeseries' &&
    (await isBarredFromBuckets(storedCollection(destination)));
  return isBarred
    ? 'This user may not write the buckets of a time series. That takes the roles backup and restore.'
    : undefined;
}

/** A stored bucket can have gained measurements, which would go if it were replaced. */
const replacesOnlyToMatch = ({ wanted }: Destination): boolean => dumpType(wanted) === 'timeseries';

async function examineAll(
  source: DatabaseSource,
  db: Db,
  names: readonly string[],
): Promise<Restoration[]> {
  const all: Restoration[] = [];
  for (const from of pickCollections(source, names)) {
    const destination = await examineDestination(db, from.name, from.structure);
    const { kind } = destination.target.description;
    const hasDocuments =
      kind !== 'missing' && kind !== 'view' && !(await isEmpty(destination.target.collection));
    const obstacle =
      from.obstacle ??
      findObstacle(destination, hasDocuments) ??
      (await findBucketObstacle(destination));
    const differences = from.lacksStructure ? [] : destination.differences;
    all.push({ ...destination, differences, from, hasDocuments, obstacle });
  }
  return all;
}

function digestStructure({ from, differences }: Restoration): string {
  const hash = createHash('sha256').update(from.name);
  for (const difference of differences) hash.update(encode(doc({ ...difference })));
  return hash.digest('base64');
}

/** The documents of these collections, in batches of a size that suits the engine. */
async function* readBatches(
  source: DatabaseSource,
  wanted: readonly Restoration[],
  signal: AbortSignal,
): AsyncGenerator<SourceBatch> {
  let batch = { name: '', documents: [] as Uint8Array[], bytes: 0 };
  for await (const { name, documents } of source.read(
    wanted.map(({ from }) => from),
    signal,
  )) {
    for (const document of documents) {
      if (
        name !== batch.name ||
        batch.documents.length === BATCH.count ||
        batch.bytes > BATCH.bytes
      ) {
        if (batch.documents.length > 0) yield batch;
        signal.throwIfAborted();
        batch = { name, documents: [], bytes: 0 };
      }
      batch.documents.push(withIdFirst(document).bytes);
      batch.bytes += document.length;
    }
  }
  if (batch.documents.length > 0) yield batch;
}

/** What it takes to store each document. Those that are stored as they are need no change. */
async function findChanges(
  stored: WriteTarget | undefined,
  documents: readonly Uint8Array[],
): Promise<ExplicitChange[]> {
  const found = stored && (await StoredDocuments.read(stored, documents));
  return documents.flatMap((after): ExplicitChange[] => {
    const before = found?.follow(after);
    if (!before) return [{ kind: 'insert', after }];
    return sameBytes(before, after) ? [] : [{ kind: 'update', before, after }];
  });
}

async function findCaveat(one: Restoration): Promise<string | undefined> {
  const { target, wanted, hasDocuments } = one;
  const expiry = describeExpiry(one);
  if (expiry) return expiry;
  if (usesQueryableEncryption(wanted)) return KIND_LIMITS.encryptedCopy;
  if (hasDocuments && getField(wanted.options, 'timeseries'))
    return 'A time series is matched by its buckets, so a measurement that was inserted into both is added again. Only an exact match replaces a bucket.';
  const rights = hasDocuments ? ['find', 'insert', 'update', 'remove'] : ['find', 'remove'];
  return describeMissingRights(target.collection, rights);
}

/** Only reads. It holds all that any mode would do, so that the dialog can switch between them. */
export async function planRestore(
  source: DatabaseSource,
  db: Db,
  names: readonly string[],
  context: JobContext,
): Promise<RestorePlan[]> {
  return planEach(source, await examineAll(source, db, names), context);
}

async function planEach(
  source: DatabaseSource,
  all: readonly Restoration[],
  context: JobContext,
  onRead?: (batch: SourceBatch) => void,
): Promise<RestorePlan[]> {
  const tallies = new Map(
    all.map((one) => {
      const totals = { missing: { count: 0, bytes: 0 }, changed: { count: 0, bytes: 0 } };
      return [
        one.from.name,
        {
          one,
          totals,
          read: 0,
          /** Measurements that a bucket has in the source, beyond those of the stored one. */
          gained: 0,
          sample: [] as DocumentChange[],
          stored: undefined as WriteTarget | undefined,
        },
      ];
    }),
  );
  const toRead = all.filter(
    ({ obstacle, hasDocuments }) => !obstacle && (hasDocuments || !source.measure),
  );
  const report = progressMeter(context);
  let done = 0;
  for await (const { name, documents } of readBatches(source, toRead, context.signal)) {
    const tally = tallies.get(name);
    if (!tally) continue;
    onRead?.({ name, documents });
    const { one, totals, sample } = tally;
    const weigh = weigherFor(one.wanted);
    if (one.hasDocuments) tally.stored ??= await WriteTarget.open(storedCollection(one));
    for (const document of documents) tally.read += weigh(document);
    for (const { before, after = new Uint8Array() } of await findChanges(tally.stored, documents)) {
      const bytes = after.length + (before?.length ?? 0);
      const total = before ? totals.changed : totals.missing;
      total.count += weigh(after);
      total.bytes += bytes;
      if (before) tally.gained += Math.max(0, weigh(after) - weigh(before));
      if (before && sample.length < SAMPLE.count && bytes < SAMPLE.bytes)
        sample.push(copyForWindow({ before, after }));
    }
    done += documents.length;
    report(done, undefined, name);
  }
  const plans: RestorePlan[] = [];
  for (const { one, totals, read, gained, sample } of tallies.values()) {
    const { from, target, present, obstacle, hasDocuments, differences } = one;
    const isMeasured = !obstacle && !hasDocuments;
    const isCounted = !obstacle && hasDocuments;
    const storedCount = isCounted
      ? await target.collection.countDocuments({}, { signal: context.signal })
      : 0;
    const extra = Math.max(0, storedCount - (read - totals.missing.count - gained));
    const storedBytes = extra > 0 ? (await collectionStats(target.collection)).dataBytes : 0;
    plans.push({
      name: from.name,
      exists: present !== undefined,
      obstacle,
      missing: (isMeasured && (await source.measure?.(from))) || totals.missing,
      changed: totals.changed,
      replacesOnlyToMatch: replacesOnlyToMatch(one),
      extra: { count: extra, bytes: (storedBytes * extra) / (storedCount || 1) },
      same: read - totals.missing.count - totals.changed.count,
      structure: differences,
      structureDigest: digestStructure(one),
      sample,
      caveat: obstacle ? undefined : await findCaveat(one),
      weaker: isCounted ? describeWeakness(one) : undefined,
    });
  }
  return plans;
}

export interface RestoreJob
  extends Pick<
    RequestInput<'restore/run'>,
    | 'collections'
    | 'mode'
    | 'confirmedDeletes'
    | 'confirmedReplacements'
    | 'confirmedStructures'
    | 'expected'
  > {
  readonly slot?: JournalSlot;
}

const ALLOWED_GROWTH = 1.1;

function requireConfirmed(fate: 'deleted' | 'replaced', count: number, confirmed: number): void {
  if (count <= confirmed * ALLOWED_GROWTH) return;
  throw new DocentError(
    'changed-since',
    `More documents would be ${fate} than the ${confirmed} that you confirmed, so Docent stopped.`,
    'One of the two sides has changed since the preview. Look at the preview again.',
  );
}

function requireConfirmedStructures(
  going: readonly Restoration[],
  digests: readonly string[],
): void {
  const confirmed = new Set(digests);
  const changed = going.find((one) => !confirmed.has(digestStructure(one)));
  if (!changed) return;
  throw new DocentError(
    'changed-since',
    `The indexes or rules of ${changed.from.name} have changed since the preview, so nothing was written.`,
    'Look at the preview again.',
  );
}

export async function restore(
  source: DatabaseSource,
  db: Db,
  job: RestoreJob,
  context: JobContext,
): Promise<SyncOutcome> {
  const { signal } = context;
  const { mode, confirmedDeletes, confirmedReplacements = Infinity } = job;
  const all = await examineAll(source, db, job.collections);
  const going = all.filter(({ obstacle }) => !obstacle);
  const replaces = (one: Restoration): boolean =>
    mode === 'match' || (mode === 'overwrite' && !replacesOnlyToMatch(one));
  if (mode === 'match')
    await requireRightToChangeRules(
      going,
      'The modes that only add and replace documents do not need it.',
    );
  // These are planned again first, so a damaged backup or an outdated preview costs no document or index.
  const atRisk = going.filter((one) => one.hasDocuments && replaces(one));
  const ids = new Map(mode === 'match' ? atRisk.map(({ from }) => [from.name, new IdSet()]) : []);
  const plans = await planEach(source, atRisk, context, ({ name, documents }) => {
    for (const document of documents) ids.get(name)?.add(document);
  });
  const count = (total: 'extra' | 'changed'): number =>
    plans.reduce((sum, plan) => sum + plan[total].count, 0);
  return DatabaseWrite.run(job, context, async (writing) => {
    if (job.confirmedStructures) requireConfirmedStructures(going, job.confirmedStructures);
    if (mode === 'match') requireConfirmed('deleted', count('extra'), confirmedDeletes);
    requireConfirmed('replaced', count('changed'), confirmedReplacements);
    for (const { from, obstacle } of all)
      if (obstacle) writing.notes.push(`${from.name} was left out. ${obstacle}`);
    const open = new Map<string, OpenDestination & Restoration>();
    for (const one of going)
      open.set(one.from.name, {
        ...one,
        ...(await writing.open(one, mode === 'match' ? 'all' : 'missing-indexes')),
      });
    for (const [name, { stored, reconciler, wanted }] of open) {
      const kept = ids.get(name);
      const weigh = weigherFor(wanted);
      for await (const documents of kept ? scanCollection(stored.collection, signal) : []) {
        const extra = documents.filter((document) => !kept?.has(document));
        const total = extra.reduce(
          (sum, document) => sum + weigh(document),
          writing.counts.deleted,
        );
        requireConfirmed('deleted', total, confirmedDeletes);
        await reconciler.apply(extra.map((before) => ({ kind: 'delete', before })));
      }
    }
    for await (const { name, documents } of readBatches(source, going, signal)) {
      const one = open.get(name);
      const changes = await findChanges(one?.hasDocuments ? one.stored : undefined, documents);
      await one?.reconciler.apply(changes.filter(({ kind }) => kind === 'insert' || replaces(one)));
    }
    for (const { finish } of open.values()) await finish();
  });
}
