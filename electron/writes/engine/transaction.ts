import type { ClientSession } from 'mongodb';
import { hasServerCode } from '../../connections/errors';
import { FROM_PRIMARY } from '../../reads/raw';
import type { Fate, StepHeader } from '../../storage/journal';
import { looksWritten, lookupDocument } from './changes';
import { isClearRefusal, isConflict, isWriteConcernError, NO_TRANSACTIONS } from './failures';
import { StoredDocuments, sameBytes } from './identity';
import type { ExplicitChange } from './statements';
import type { WriteTarget } from './target';
import type { Write } from './write';

export interface TransactionResult {
  /** Of all its changes together. */
  readonly fate: Fate;
  readonly error?: unknown;
  /** It was rolled back for a reason that another try, or one without a transaction, may not meet. */
  readonly retry?: 'conflict' | 'unsupported';
}

export function startTransaction(write: Write, target: WriteTarget, session: ClientSession): void {
  // The connection's own read concern may be one that no transaction takes.
  session.startTransaction({
    ...FROM_PRIMARY,
    writeConcern: write.concernFor(target.collection),
  });
}

/**
 * A transaction is all or nothing, so one document in its old or its new state shows which it was.
 */
async function learnCommit(target: WriteTarget, changes: readonly ExplicitChange[]): Promise<Fate> {
  const stored = await StoredDocuments.read(target, changes.map(lookupDocument));
  const looksUnwritten = ({ before }: ExplicitChange): boolean =>
    before !== undefined && sameBytes(stored.get(before), before);
  if (changes.some(looksUnwritten)) return 'unwritten';
  if (changes.some((change) => looksWritten(change, stored))) return 'written';
  return changes.every(({ kind }) => kind === 'insert') && stored.all.length === 0
    ? 'unwritten'
    : 'unknown';
}

async function commit(
  write: Write,
  target: WriteTarget,
  session: ClientSession,
  intent: Pick<StepHeader, 'source'> & { readonly changes: readonly ExplicitChange[] },
): Promise<TransactionResult> {
  const { changes } = intent;
  let fate: Fate = 'unwritten';
  let wasRolledBack = false;
  const error = await write.step({
    intents: [{ ...intent, collection: target.recorded }],
    client: target.collection.db.client,
    session,
    fates: () => changes.map(() => ({ fate })),
    async send(): Promise<void> {
      fate = 'unknown';
      try {
        await session.commitTransaction();
      } catch (cause) {
        wasRolledBack = isConflict(cause);
        // The driver commits a second time by itself, so the first may have arrived.
        if (wasRolledBack && isClearRefusal(cause)) fate = 'unwritten';
        if (!isWriteConcernError(cause)) throw cause;
        write.writeConcernError ??= cause;
      }
      fate = 'written';
    },
    async learn(): Promise<string> {
      fate = await learnCommit(target, changes);
      if (fate === 'unknown') return 'others have changed these documents since';
      return `the last batch was ${fate === 'written' ? '' : 'not '}written`;
    },
    doubt(): void {
      if (fate === 'unwritten') fate = 'unknown';
    },
  });
  return { fate, error, retry: wasRolledBack && fate === 'unwritten' ? 'conflict' : undefined };
}

/**
 * Runs `work` in a transaction, where nobody else's change can come between its reads and writes.
 * The changes that it gives are recorded, and the commit is what is sent. It never throws.
 */
export async function runTransaction(
  write: Write,
  target: WriteTarget,
  source: StepHeader['source'],
  work: (session: ClientSession) => Promise<readonly ExplicitChange[]>,
): Promise<TransactionResult> {
  try {
    // Ending the session aborts the transaction, on every path that does not commit it.
    return await write.inSession(target.collection.db, async (session) => {
      startTransaction(write, target, session);
      const changes = await work(session);
      if (changes.length === 0) return { fate: 'written' };
      return commit(write, target, session, { source, changes });
    });
  } catch (error) {
    const isUnsupported = hasServerCode(error, ...NO_TRANSACTIONS);
    target.refusesTransactions ||= isUnsupported;
    const retry = isUnsupported ? 'unsupported' : isConflict(error) ? 'conflict' : undefined;
    return { fate: 'unwritten', error, retry };
  }
}
