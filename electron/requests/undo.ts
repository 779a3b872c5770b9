import type { UndoOutcome, undoRequests } from '../../core/contract/undo';
import { DocentError } from '../../core/errors';
import { requireTypedName, serverOf } from './journaling';
import type { Handlers, Services } from './types';

export function undoHandlers(services: Services): Handlers<keyof typeof undoRequests> {
  const { connections, mongod } = services;
  const { journal } = services.storage;
  return {
    'undo/list': () => journal.history(),
    'undo/detail': async ({ id }) =>
      journal.read(id, (await import('../mongo/undo')).describeEntry),
    'undo/keep': async ({ connectionId, keepsUndo }) => {
      await connections.saved.changeProfile(connectionId, { keepsUndo });
      connections.announce();
    },
    'undo/clear': ({ connectionId }) => journal.clear(connectionId),
    'undo/run': async ({ connectionId, id, typed, bypassValidation = false }, context) => {
      const entry = await journal.get(id);
      const { target, count: total } = entry;
      if (
        target.connectionId !== connectionId ||
        entry.server !== serverOf(services, connectionId)
      ) {
        throw new DocentError(
          'other-server',
          `This write went to ${entry.server}, but the connection now leads elsewhere.`,
          'Point the connection there again to undo it.',
        );
      }
      if (entry.state === 'undone') throw new DocentError('undone', 'This is undone already.');
      if (total > 1 && connections.saved.get(connectionId).profile.production) {
        requireTypedName(target.collection, typed);
      }
      const { undoEntry } = await import('../mongo/undo');
      const collection = await connections.collection(target);
      let outcome: UndoOutcome = { restored: 0, leftCount: 0, left: [] };
      await journal.undoing(entry, async (reader) => {
        outcome = await undoEntry({
          collection,
          reader,
          scratch: () => mongod.start(),
          bypassValidation,
          signal: context.signal,
          progress: (done) => context.progress({ done, total }),
        });
        if (!outcome.stopped && !outcome.failure && outcome.leftCount === 0) return 'undone';
        return outcome.restored > 0 ? 'partly-undone' : entry.state;
      });
      return outcome;
    },
  };
}
