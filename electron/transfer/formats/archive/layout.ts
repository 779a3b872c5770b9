/**
 * mongodump's archive: a mark, a header and each collection's metadata. Then come runs of documents,
 * each under a header that names their collection. A last header for each collection holds a checksum.
 */

import {
  asString,
  type BsonDocument,
  bsonInt64,
  decode,
  doc,
  encode,
  getField,
} from '../../../../core/bson';
import { DocentError } from '../../../../core/errors';
import { BUCKETS_PREFIX } from '../../../reads/time-series';
import type { ByteWindow } from '../../files/byte-window';
import { type DumpMetadata, dumpType, metadataText, parseMetadata } from '../bson/metadata';
import { damagedAt, takeDocuments } from '../bson/records';
import { Crc64 } from './checksum';

export const ARCHIVE_MARK = Buffer.from('6de29981', 'hex');
const TERMINATOR = Buffer.from('ffffffff', 'hex');
const MOST_METADATA_BYTES = 256 * 1024 * 1024;

export interface DumpedCollection {
  readonly database: string;
  readonly name: string;
  readonly structure: DumpMetadata;
}

/** The collection under whose name the documents are stored. */
const dataName = ({ name, structure }: DumpedCollection): string =>
  dumpType(structure) === 'timeseries' ? BUCKETS_PREFIX + name : name;

const textField = (document: BsonDocument, name: string): string =>
  asString(getField(document, name)) ?? '';

async function takeTerminator(window: ByteWindow): Promise<boolean> {
  if (!(await window.fill(4))) throw damagedAt(window, 'The archive');
  const isThere = window.bytes.readInt32LE(window.at) === -1;
  if (isThere) window.at += 4;
  return isThere;
}

async function takeHeader(window: ByteWindow): Promise<BsonDocument> {
  const [bytes = new Uint8Array()] = await takeDocuments(window, 1);
  return decode(bytes);
}

/** Reads the list of collections at the start. */
export async function readPrelude(window: ByteWindow): Promise<DumpedCollection[]> {
  await window.fill(4);
  if (!window.bytes.subarray(0, 4).equals(ARCHIVE_MARK))
    throw new DocentError('wrong-format', 'This is not an archive of mongodump.');
  window.at += 4;
  await takeHeader(window);
  const collections: DumpedCollection[] = [];
  while (!(await takeTerminator(window))) {
    if (window.received > MOST_METADATA_BYTES) throw damagedAt(window, 'The list of collections');
    const entry = await takeHeader(window);
    const [database, name] = [textField(entry, 'db'), textField(entry, 'collection')];
    const structure = parseMetadata(textField(entry, 'metadata'), `The metadata of ${name}`);
    collections.push({ database, name, structure });
  }
  return collections;
}

export interface DumpedBatch {
  readonly collection: DumpedCollection;
  readonly documents: readonly Buffer[];
}

/** The documents of the wanted collections, in the order of the file. Throws unless each is whole. */
export async function* readArchive(
  window: ByteWindow,
  wanted: readonly DumpedCollection[],
): AsyncGenerator<DumpedBatch> {
  await readPrelude(window);
  const open = new Map(
    wanted
      .filter(({ structure }) => dumpType(structure) !== 'view')
      .map((one) => [
        `${one.database}.${dataName(one)}`,
        { collection: one, checksum: new Crc64() },
      ]),
  );
  while (open.size > 0) {
    if (!(await window.fill(1))) {
      const message = `The archive ends before ${[...open.keys()][0]} does, so it is cut short.`;
      throw new DocentError('invalid-bson', message, 'Make the backup again.');
    }
    const header = await takeHeader(window);
    const namespace = `${textField(header, 'db')}.${textField(header, 'collection')}`;
    const reading = open.get(namespace);
    while (!(await takeTerminator(window))) {
      const documents = await takeDocuments(window);
      if (!reading) continue;
      for (const document of documents) reading.checksum.add(document);
      yield { collection: reading.collection, documents };
    }
    const [isLast, stated] = [getField(header, 'EOF'), getField(header, 'CRC')];
    if (!reading || isLast?.type !== 'boolean' || !isLast.value) continue;
    open.delete(namespace);
    if (stated?.type === 'int64' && stated.value === reading.checksum.value) continue;
    const message = `The documents of ${namespace} do not match their checksum, so the archive is damaged.`;
    throw new DocentError('checksum-mismatch', message, 'Make the backup again.');
  }
}

/** The bytes of an archive that holds the collections one after another. */
export async function* writeArchive(
  collections: readonly DumpedCollection[],
  serverVersion: string,
  read: (collection: DumpedCollection) => AsyncIterable<readonly Uint8Array[]>,
): AsyncGenerator<Uint8Array> {
  const header = doc({
    concurrent_collections: 1,
    version: '0.1',
    server_version: serverVersion,
    tool_version: 'Docent',
  });
  const entries = collections.map(({ database: db, name: collection, structure }) => {
    const metadata = metadataText(structure, collection);
    return encode(doc({ db, collection, metadata, size: 0, type: dumpType(structure) }));
  });
  yield Buffer.concat([ARCHIVE_MARK, encode(header), ...entries, TERMINATOR]);
  for (const one of collections) {
    const heading = (EOF: boolean, crc: bigint): Uint8Array =>
      encode(doc({ db: one.database, collection: dataName(one), EOF, CRC: bsonInt64(crc) }));
    const checksum = new Crc64();
    for await (const batch of read(one)) {
      const bytes = Buffer.concat(batch);
      checksum.add(bytes);
      yield Buffer.concat([heading(false, 0n), bytes, TERMINATOR]);
    }
    yield Buffer.concat([heading(true, checksum.value), TERMINATOR]);
  }
}
