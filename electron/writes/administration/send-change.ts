import { DocentError } from '../../../core/errors';
import { describeError } from '../../connections/errors';
import { logged } from '../../storage/log';
import {
  checkedOutcome,
  isUnknownOutcome,
  isWriteConcernError,
  writeConcernWarning,
} from '../engine/failures';

/**
 * Sends one command that has no entry in the journal. If its reply is lost, `readBack` gives true
 * when the change is in force, and otherwise says what the server holds.
 */
export async function sendChange(
  send: () => Promise<unknown>,
  readBack: () => Promise<true | string>,
): Promise<void> {
  try {
    await send();
  } catch (error) {
    if (isWriteConcernError(error)) {
      const { code, message, hint } = writeConcernWarning(error);
      throw new DocentError(code, message, hint);
    }
    if (!isUnknownOutcome(error)) throw error;
    const finding = await readBack().catch(logged('read a change back'));
    if (finding === true) return;
    if (finding) throw checkedOutcome(error, finding);
    throw new DocentError(
      'outcome-unknown',
      `The server did not confirm the change (${describeError(error).message}). It could not be read back either, so it may or may not have happened.`,
      'When the server is back, refresh this page before you try again.',
    );
  }
}
