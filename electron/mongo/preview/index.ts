import type { Collection } from 'mongodb';
import type { DocumentChange, Preview, ServerInfo } from '../../../core/contract';
import type { UpdateCommand } from '../../../core/update/command';
import { queryOf } from '../../../core/writes';
import { describeWritable, takesTransactions } from '../bulk/description';
import { type Documents, detached, keyOf, readCurrent } from '../bulk/identity';
import { isConflict, NO_TRANSACTIONS } from '../bulk/outcome';
import { refuseUnsafePipeline } from '../bulk/statement';
import { hasServerCode } from '../errors';
import { findRaw } from '../reads';
import { stoppable } from '../sessions';
import { applyUpdate } from './apply';
import { applyToCopies, isCopyable, type Scratch } from './copies';

export { applyToCopies, isCopyable, type Scratch };

const SHOWN = { count: 20, bytes: 16 * 1024 * 1024 };
/** Not allowed to write, no transactions here, or not the primary. */
const CANNOT_TRANSACT = [13, 8000, ...NO_TRANSACTIONS, 10107, 13435, 13436];

export interface PreviewOptions {
  readonly server: ServerInfo;
  /** False for a connection marked production or read-only, which must see only reads. */
  readonly mayLock: boolean;
  readonly scratch: Scratch;
  readonly signal: AbortSignal;
}

function firstMatches(
  collection: Collection,
  command: UpdateCommand,
  signal: AbortSignal,
): Promise<Documents> {
  const query = queryOf(command);
  const limited = { ...query, limit: query.limit ?? SHOWN.count };
  return stoppable(collection.db.client, signal, async (scope) => {
    const documents: Uint8Array[] = [];
    let room = SHOWN.bytes;
    for await (const document of findRaw(collection, limited, scope)) {
      documents.push(document);
      room -= document.length;
      if (room <= 0) break;
    }
    return documents;
  });
}

/** Undefined when this user or this server cannot run one. */
async function inAbortedTransaction(
  collection: Collection,
  command: UpdateCommand,
  matches: Documents,
  signal: AbortSignal,
): Promise<DocumentChange[] | undefined> {
  try {
    return await stoppable(collection.db.client, signal, async ({ session }) => {
      session.startTransaction({ readPreference: 'primary', writeConcern: { w: 1 } });
      try {
        const order = new Map(matches.map((match, index) => [keyOf(match), index]));
        const place = (document: Uint8Array): number => order.get(keyOf(document)) ?? 0;
        const current = await readCurrent(collection, matches, session);
        current.sort((a, b) => place(a) - place(b));
        return await applyUpdate(collection, command, current, session);
      } finally {
        await session.abortTransaction();
      }
    });
  } catch (error) {
    if (isConflict(error) || hasServerCode(error, ...CANNOT_TRANSACT)) return undefined;
    throw error;
  }
}

/** Has MongoDB compute what the update would do to its first matches, and keeps none of it. */
export async function previewUpdate(
  collection: Collection,
  command: UpdateCommand,
  { server, mayLock, scratch, signal }: PreviewOptions,
): Promise<Preview> {
  const [description, matches] = await Promise.all([
    describeWritable(collection),
    firstMatches(collection, command, signal),
  ]);
  refuseUnsafePipeline(command, matches);
  if (mayLock && server.topology === 'replicaSet' && takesTransactions(collection, description)) {
    const changes = await inAbortedTransaction(collection, command, matches, signal);
    const { version } = server;
    if (changes) return { changes: changes.map(detached), how: 'transaction', version, notes: [] };
  }
  signal.throwIfAborted();
  const copyable = matches.filter(isCopyable);
  const { changes, version } = await applyToCopies(
    collection,
    description,
    { ...command, upsert: command.upsert && matches.length === 0 },
    copyable,
    scratch,
  );
  const notes = [
    copyable.length < matches.length &&
      `Not shown: ${matches.length - copyable.length} of the first matches, with values that the driver cannot copy.`,
    description.kind === 'hidden' &&
      "This user may not read the collection's validator and collation, so the preview ignores them.",
    (description.kind === 'timeseries' || description.kind === 'capped') &&
      'The copies are in an ordinary collection. The server may refuse more in this one.',
  ].filter((note) => note !== false);
  return { changes: changes.map(detached), how: 'copies', version, notes };
}
