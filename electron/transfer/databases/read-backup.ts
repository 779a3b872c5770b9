/** Opens what mongodump, or Docent, has written: a folder or an archive, gzipped or not. */

import { readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { decodeStored, doc } from '../../../core/bson';
import type { BackupContents } from '../../../core/contract';
import { DocentError, errorMessage } from '../../../core/errors';
import { isSystemCollection } from '../../../core/transfer';
import { BUCKETS_PREFIX, withoutBucketsPrefix } from '../../reads/time-series';
import type { ByteWindow } from '../files/byte-window';
import { fileError, InputFile } from '../files/input-file';
import { type DumpedCollection, readArchive, readPrelude } from '../formats/archive/layout';
import { dumpType, readMetadataFile } from '../formats/bson/metadata';
import { passesQuickCheck } from '../formats/bson/quick-check';
import { storedDocuments } from '../formats/bson/records';
import { listNames } from '../formats/remarks';
import { collectionNamed, fileStem } from './dump-names';
import type { DatabaseSource, SourceBatch, SourceCollection } from './source';

const DUMP_FILE = /^(?!\._)(.+?)\.(bson|metadata\.json)(\.gz)?$/;
const TWO_DUMPS =
  'The folder has both gzipped and plain files of it, which may be of two backups. Move one kind away.';

interface Backup {
  /** By the database's name. The oplog is under ''. */
  readonly databases: ReadonlyMap<string, DatabaseSource>;
}

/** A malformed document would make the server refuse its whole batch. */
function checkShape(document: Uint8Array): void {
  if (!passesQuickCheck(document)) decodeStored(document);
}

async function* checked(
  batches: AsyncIterable<SourceBatch>,
  file: string,
): AsyncGenerator<SourceBatch> {
  try {
    for await (const batch of batches) {
      batch.documents.forEach(checkShape);
      yield batch;
    }
  } catch (error) {
    if (!(error instanceof DocentError) || error.code !== 'invalid-bson') throw error;
    throw new DocentError(
      'invalid-bson',
      `${file} is damaged. ${errorMessage(error)}`,
      'Make the backup again, or leave this collection out.',
    );
  }
}

async function openArchive(path: string): Promise<Backup> {
  const file = await InputFile.open(path);
  let dumped: DumpedCollection[] = [];
  async function* prelude(window: ByteWindow): AsyncGenerator<DumpedCollection[]> {
    yield readPrelude(window);
  }
  for await (const found of file.read(prelude)) dumped = found;
  const sourceFor = (database: string): DatabaseSource => {
    const collections = dumped.filter((one) => one.database === database);
    async function* batches(
      window: ByteWindow,
      wanted: readonly SourceCollection[],
    ): AsyncGenerator<SourceBatch> {
      const chosen = collections.filter((one) => wanted.includes(one));
      for await (const { collection, documents } of readArchive(window, chosen))
        yield { name: collection.name, documents };
    }
    return {
      collections,
      read: (wanted, signal) =>
        checked(
          file.read((window) => batches(window, wanted), signal),
          basename(path),
        ),
    };
  };
  const names = new Set(dumped.map(({ database }) => database));
  return { databases: new Map(Array.from(names, (name) => [name, sourceFor(name)])) };
}

/** The folder of one database. */
async function openDatabaseFolder(
  folder: string,
  files: readonly string[],
): Promise<DatabaseSource> {
  const paths = { bson: new Map<string, string>(), metadata: new Map<string, string>() };
  // mongodump writes into a folder that exists, and leaves the files of an earlier dump there.
  const twice = new Set<string>();
  for (const file of files) {
    const [, stem, ending] = DUMP_FILE.exec(file) ?? [];
    if (!stem) continue;
    const known = paths[ending === 'bson' ? 'bson' : 'metadata'];
    if (known.has(stem)) twice.add(withoutBucketsPrefix(collectionNamed(stem)));
    known.set(stem, join(folder, file));
  }
  const dataPaths = new Map<string, string | undefined>();
  const collections: SourceCollection[] = [];
  const takeData = (stem: string): string | undefined => {
    const path = paths.bson.get(stem);
    paths.bson.delete(stem);
    return path;
  };
  for (const [stem, path] of paths.metadata) {
    const structure = await readMetadataFile(path);
    // A file that was renamed is restored under its new name, as mongorestore does.
    const name = structure.name && stem.includes('%24') ? structure.name : collectionNamed(stem);
    const type = dumpType(structure);
    const own = takeData(stem);
    const data = type === 'timeseries' ? takeData(fileStem(BUCKETS_PREFIX + name)) : own;
    const obstacle = own
      ? 'It is an export of measurements. Import its .bson file instead.'
      : 'Its .bson file is missing.';
    dataPaths.set(name, type === 'view' ? undefined : data);
    collections.push({ name, structure, obstacle: data || type === 'view' ? undefined : obstacle });
  }
  for (const [stem, path] of paths.bson) {
    const name = withoutBucketsPrefix(collectionNamed(stem));
    const obstacle = stem.startsWith(BUCKETS_PREFIX)
      ? 'The .metadata.json file of this time series is missing.'
      : undefined;
    if (dataPaths.has(name)) continue;
    dataPaths.set(name, path);
    collections.push({
      name,
      structure: { options: doc({}), indexes: [] },
      lacksStructure: true,
      obstacle,
    });
  }
  async function* batches(
    name: string,
    path: string,
    signal: AbortSignal,
  ): AsyncGenerator<SourceBatch> {
    // Even no documents take some bytes as gzip.
    if (path.endsWith('.gz') && (await stat(path)).size === 0)
      throw new DocentError('invalid-bson', 'It is empty, which a gzip file never is.');
    const file = await InputFile.open(path);
    for await (const documents of file.read(storedDocuments, signal)) yield { name, documents };
  }
  return {
    collections: collections.map((one) =>
      twice.has(one.name) ? { ...one, obstacle: TWO_DUMPS } : one,
    ),
    async *read(wanted, signal): AsyncGenerator<SourceBatch> {
      for (const { name } of wanted) {
        const path = dataPaths.get(name);
        if (path) yield* checked(batches(name, path, signal), basename(path));
      }
    },
  };
}

/** The user can choose the folder of the whole dump, or that of one database in it. */
async function openFolder(path: string): Promise<Backup> {
  const entries = await readdir(path, { withFileTypes: true });
  const databases = new Map<string, DatabaseSource>();
  for (const entry of entries.filter((one) => one.isDirectory())) {
    const folder = join(path, entry.name);
    const source = await openDatabaseFolder(folder, await readdir(folder));
    if (source.collections.length > 0) databases.set(entry.name, source);
  }
  const own = await openDatabaseFolder(
    path,
    entries.map(({ name }) => name),
  );
  const isOplog = databases.size > 0 && own.collections.every(({ name }) => name === 'oplog');
  if (own.collections.length > 0)
    databases.set(isOplog ? '' : databases.has(basename(path)) ? '.' : basename(path), own);
  return { databases };
}

async function openBackup(path: string): Promise<Backup> {
  try {
    return await ((await stat(path)).isDirectory() ? openFolder(path) : openArchive(path));
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

export async function openBackupSource(path: string, database: string): Promise<DatabaseSource> {
  const source = (await openBackup(path)).databases.get(database);
  if (!source)
    throw new DocentError('bad-argument', `${basename(path)} holds no database named ${database}.`);
  return {
    ...source,
    collections: source.collections.filter(({ name }) => !isSystemCollection(name)),
  };
}

export async function inspectBackup(path: string): Promise<BackupContents> {
  const all = [...(await openBackup(path)).databases];
  const system = all.flatMap(([database, { collections }]) =>
    collections
      .filter(({ name }) => isSystemCollection(name) || name.startsWith('$'))
      .map(({ name }) => `${database}.${name}`),
  );
  const databases = all
    .map(([name, { collections }]) => ({
      name,
      collections: collections
        .filter((one) => !system.includes(`${name}.${one.name}`))
        .map((one) => ({ name: one.name, kind: dumpType(one.structure) }))
        .sort((a, b) => a.name.localeCompare(b.name)),
    }))
    .filter(({ name, collections }) => name !== '' && collections.length > 0);
  if (databases.length === 0) {
    const hint = 'Choose the folder or the archive that mongodump or Docent wrote.';
    throw new DocentError(
      'wrong-format',
      `${basename(path)} holds no collection to restore.`,
      hint,
    );
  }
  const notes = [
    all.some(([name]) => name === '') && 'The backup has an oplog, which is not replayed.',
    system.length > 0 &&
      `Users, roles and other system collections are left out: ${listNames(system)}.`,
  ];
  return { databases, notes: notes.filter((note) => note !== false) };
}
