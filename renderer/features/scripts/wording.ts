import type { ScriptEffect, ScriptOutcome } from '../../../core/contract';
import { plural } from '../../ui/format';

const PREPOSITIONS: Readonly<Record<string, string>> = {
  Insert: 'into',
  Update: 'in',
  Replace: 'in',
  Delete: 'from',
};

/** Such as "Update 3 documents in shop.orders". */
export function describeEffect({
  verb,
  database,
  collection,
  count,
  isAtLeast,
}: ScriptEffect): string {
  const place = collection === undefined ? `the database ${database}` : `${database}.${collection}`;
  if (count === undefined) return `${verb} ${place}`;
  const documents = `${isAtLeast ? 'at least ' : ''}${plural(count, 'document')}`;
  const preposition = PREPOSITIONS[verb];
  return preposition
    ? `${verb} ${documents} ${preposition} ${place}`
    : `${verb} ${place} with ${documents}`;
}

export function describeEnding({
  stopped,
  failure,
  writes,
  withoutUndo,
  undoId,
  dryWrites,
}: ScriptOutcome): string {
  const ending = stopped ? 'Stopped' : failure ? 'Failed' : 'Finished';
  if (dryWrites) return `${ending} as a dry run. Nothing was written.`;
  if (!undoId && withoutUndo === 0) return `${ending}. Nothing was changed.`;
  // The last of the writes may have been made only in part.
  return stopped || failure
    ? `${ending}. What was written by then stays.`
    : `${ending} after ${plural(writes, 'write')}.`;
}

/** What the user should know beyond how the run ended. */
export function listCaveats({
  withoutUndo,
  retyped,
  untimed = 0,
  wasReset,
  mayStillRun,
  warning,
}: ScriptOutcome): string[] {
  return [
    withoutUndo > 0 && `${plural(withoutUndo, 'write')} cannot be undone.`,
    retyped > 0 &&
      `The script changed the types of numbers in ${plural(retyped, 'replaced document')}.`,
    untimed > 0 && `The maxTimeMS of ${plural(untimed, 'write')} was ignored.`,
    mayStillRun && 'The server would not end its work, which may still be running.',
    warning && `${warning.message} ${warning.hint}`,
    wasReset && 'The shell had to be restarted, so its variables are gone.',
  ].filter((caveat) => typeof caveat === 'string');
}
