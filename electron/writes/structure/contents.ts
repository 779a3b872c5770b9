/** Records all the documents of a collection that one command is about to remove or bring. */

import { createHash } from 'node:crypto';
import { doc, encode } from '../../../core/bson';
import { DocentError } from '../../../core/errors';
import { NO_UNDO } from '../../../core/writes';
import { isMissingRight } from '../../connections/errors';
import { FROM_PRIMARY, findRaw, readBatches } from '../../reads/raw';
import type { RecordedCollection } from '../../storage/journal';
import { type RawDocuments, rawId } from '../engine/identity';
import { reinsertObstacle } from '../engine/statements';
import type { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';

const PAGE = 2000;
const EVERY_DOCUMENT = { filter: encode(doc({})) };

export const noUndoError = (reason: string): DocentError =>
  new DocentError('no-undo', reason, 'Nothing was written. It can be done without undo.');

export const stillWritten = (name: string): DocentError =>
  new DocentError(
    'still-written',
    `Others wrote to ${name} while Docent copied it for undo, so it was left as it is.`,
    'Stop what writes to it and try again, or do it without undo.',
  );

/** Reads the collection in its natural order, and gives a digest of all its bytes. */
function readContents(
  write: Write,
  { collection }: WriteTarget,
  use?: (page: RawDocuments) => Promise<void>,
): Promise<bigint> {
  return write.inSession(collection.db, async (session) => {
    const options = { session, signal: write.signal, ...FROM_PRIMARY, batchSize: PAGE };
    // The shards of a collection answer in no fixed order, so the digest must not depend on one.
    let digest = 0n;
    for await (const page of readBatches(findRaw(collection, EVERY_DOCUMENT, options))) {
      for (const document of page)
        digest += createHash('sha1').update(document).digest().readBigUInt64LE();
      await use?.(page);
    }
    return digest;
  });
}

export interface RecordedContents {
  readonly count: number;
  /** Throws if the collection no longer holds exactly what was recorded. */
  verify(): Promise<void>;
}

/** `as` is the collection that the documents belong to once the command has run. */
export async function recordContents(
  write: Write,
  target: WriteTarget,
  {
    kind,
    as = target.recorded,
    progress,
  }: { kind: 'insert' | 'delete'; as?: RecordedCollection; progress(count: number): void },
): Promise<RecordedContents> {
  let count = 0;
  const digest = await readContents(write, target, async (page) => {
    // Throws for a document that has no _id, which an undo could not tell from the others.
    page.forEach(rawId);
    for (const document of kind === 'delete' ? page : []) {
      const obstacle = reinsertObstacle(target, document);
      if (obstacle) throw noUndoError(`A document could not be brought back. ${obstacle}`);
    }
    const changes = page.map((bytes) =>
      kind === 'insert' ? { kind, after: bytes } : { kind, before: bytes },
    );
    await write.intend({ collection: as, source: 'contents', changes });
    count += page.length;
    progress(count);
  }).catch((error: unknown) => {
    if (error instanceof DocentError && error.code === 'journal-full')
      throw noUndoError(NO_UNDO.tooMuch);
    if (error instanceof DocentError && error.code === 'no-id') throw noUndoError(error.message);
    throw isMissingRight(error) ? noUndoError(NO_UNDO.unreadable) : error;
  });
  return {
    count,
    async verify(): Promise<void> {
      if ((await readContents(write, target)) !== digest)
        throw stillWritten(target.collection.namespace);
    },
  };
}
