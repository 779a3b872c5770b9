import type { Collection } from 'mongodb';
import type { DocumentChange, Preview, ServerInfo } from '../../../core/contract';
import { SERVER_CODES } from '../../../core/server-codes';
import type { UpdateCommand } from '../../../core/update/command';
import { toFindQuery } from '../../../core/writes';
import { hasServerCode } from '../../connections/errors';
import { stoppable } from '../../connections/sessions';
import { findRaw } from '../../reads/raw';
import { refuseUnsafePipeline } from '../bulk/statement';
import { isConflict, NO_TRANSACTIONS } from '../engine/failures';
import { copyForWindow, type RawDocuments, StoredDocuments } from '../engine/identity';
import { WriteTarget } from '../engine/target';
import { startTransaction } from '../engine/transaction';
import { Write } from '../engine/write';
import { applyUpdate } from './apply';
import { type StartScratchServer, updateCopies } from './copies';

const SHOWN = { count: 20, bytes: 16 * 1024 * 1024 };
/** Not allowed to write, no transactions here, or not the primary. */
const CANNOT_TRANSACT = [
  SERVER_CODES.Unauthorized,
  SERVER_CODES.AtlasError,
  ...NO_TRANSACTIONS,
  SERVER_CODES.NotWritablePrimary,
  SERVER_CODES.NotPrimaryNoSecondaryOk,
  SERVER_CODES.NotPrimaryOrSecondary,
];

export interface PreviewOptions {
  readonly server: ServerInfo;
  /** False for a connection marked production or read-only, which must see only reads. */
  readonly mayLock: boolean;
  readonly scratch: StartScratchServer;
  readonly signal: AbortSignal;
}

function firstMatches(
  collection: Collection,
  command: UpdateCommand,
  signal: AbortSignal,
): Promise<RawDocuments> {
  const query = toFindQuery(command);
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
  target: WriteTarget,
  command: UpdateCommand,
  matches: RawDocuments,
  signal: AbortSignal,
): Promise<DocumentChange[] | undefined> {
  try {
    return await stoppable(target.collection.db.client, signal, async ({ session }) => {
      startTransaction(Write.unrecorded(), target, session);
      try {
        const stored = await StoredDocuments.read(target, matches, { session });
        const current = matches.flatMap((match) => stored.get(match) ?? []);
        return await applyUpdate(target, command, current, session);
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
  const [target, matches] = await Promise.all([
    WriteTarget.forDocuments(collection),
    firstMatches(collection, command, signal),
  ]);
  const { description } = target;
  refuseUnsafePipeline(command, matches);
  if (mayLock && server.topology === 'replicaSet' && target.takesTransactions) {
    const changes = await inAbortedTransaction(target, command, matches, signal);
    const { version } = server;
    if (changes)
      return { changes: changes.map(copyForWindow), how: 'transaction', version, notes: [] };
  }
  signal.throwIfAborted();
  const { changes, version } = await updateCopies(target, command, matches, scratch);
  const notes = [
    description.kind === 'hidden' &&
      "This user may not read the collection's validator and collation, so the preview ignores them.",
    description.kind === 'timeseries' &&
      'The copies are in an ordinary collection. In a time series, the server may refuse all but an update of all matches that names only the metadata field, without an upsert.',
    description.kind === 'capped' &&
      'The copies are in an ordinary collection. The server may refuse more in this one.',
  ].filter((note) => note !== false);
  return { changes: changes.map(copyForWindow), how: 'copies', version, notes };
}
