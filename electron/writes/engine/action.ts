import type { Db, Document } from 'mongodb';
import { SERVER_CODES } from '../../../core/server-codes';
import { hasServerCode } from '../../connections/errors';
import type { Fate } from '../../storage/journal';
import { isClearRefusal, otherCollection } from './failures';
import { sendCommand } from './send';
import type { StepIntent, Write } from './write';

/** A command that changes collections themselves, and not their documents. */
export interface CollectionAction {
  readonly intents: readonly Omit<StepIntent, 'changes'>[];
  readonly db: Db;
  readonly command: Document;
  /** Asked when the server did not confirm the command. */
  hasHappened(): Promise<boolean>;
}

/** Sends the command by the engine's protocol. Throws unless it has happened. Gives the server's reply. */
export async function runAction(
  write: Write,
  { intents, db, command, hasHappened }: CollectionAction,
): Promise<Document> {
  const state: { fate: Fate } = { fate: 'unwritten' };
  let reply: Document = { ok: 1 };
  // Stop does not end such a command. It is quick, and stopping it halfway would do more harm than
  // finishing.
  const error = await db.client.withSession((session) =>
    write.step({
      intents: intents.map((intent) => ({ ...intent, changes: [] })),
      client: db.client,
      session,
      // Without undo there are no intents, and the outcome has to be learned all the same.
      fates: () => Array.from({ length: Math.max(1, intents.length) }, () => state),
      async send(): Promise<void> {
        state.fate = 'unknown';
        reply = await sendCommand(write, db, command, { session }).catch((cause: unknown) => {
          if (isClearRefusal(cause)) state.fate = 'unwritten';
          throw hasServerCode(cause, SERVER_CODES.CollectionUUIDMismatch)
            ? otherCollection('The collection')
            : cause;
        });
        state.fate = 'written';
      },
      async learn(): Promise<string> {
        if (await hasHappened()) state.fate = 'written';
        // A command for several collections can end halfway, so undo looks at each of them.
        else if (intents.length <= 1) state.fate = 'unwritten';
        return state.fate === 'written' ? 'it happened' : 'it did not happen, or not in full';
      },
      doubt(): void {
        if (state.fate === 'unwritten') state.fate = 'unknown';
      },
    }),
  );
  if (state.fate !== 'written') throw error;
  return reply;
}
