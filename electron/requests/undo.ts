import type { UndoEntry } from '../../core/contract';
import type { UndoOutcome, undoRequests } from '../../core/contract/undo';
import { DocentError } from '../../core/errors';
import { followRenames } from './renames';
import type { Handlers, Services } from './types';
import { describeServer, loadEngine, requireTypedName } from './writing';

export function undoHandlers(services: Services): Handlers<keyof typeof undoRequests> {
  const { connections, mongod, storage } = services;
  const { journal } = storage;
  const scratch = (): ReturnType<typeof mongod.start> => mongod.start();

  async function undoableEntry(connectionId: string, id: string): Promise<UndoEntry> {
    const entry = await journal.get(id);
    if (
      entry.target.connectionId !== connectionId ||
      entry.server !== describeServer(services, connectionId)
    ) {
      throw new DocentError(
        'other-server',
        `This write went to ${entry.server}, but the connection now leads elsewhere.`,
        'Point the connection there again to undo it.',
      );
    }
    if (entry.state === 'undone') throw new DocentError('undone', 'This is undone already.');
    journal.refuseIfBusy(id);
    return entry;
  }

  return {
    'undo/list': () => journal.history(),
    'undo/detail': async ({ id }) => journal.read(id, (await loadEngine()).describeEntry),
    'undo/keep': async ({ connectionId, keepsUndo }) => {
      await connections.saved.changeProfile(connectionId, { keepsUndo });
      connections.announce();
    },
    'undo/clear': ({ connectionId }) => journal.clear(connectionId),
    'undo/plan': async ({ connectionId, id }, { signal }) => {
      const entry = await undoableEntry(connectionId, id);
      const { planUndo } = await loadEngine();
      const client = await connections.client(connectionId);
      return journal.read(id, (record) => planUndo(entry, { client, record, scratch, signal }));
    },
    'undo/run': async ({ connectionId, id, typed, bypassValidation = false }, context) => {
      const entry = await undoableEntry(connectionId, id);
      const asksName = entry.count > 1 && connections.saved.get(connectionId).profile.production;
      const { stateAfterUndo, undoEntry } = await loadEngine();
      const client = await connections.client(connectionId);
      let outcome: UndoOutcome = { restored: 0, leftCount: 0, left: [] };
      await journal.undoing(id, async (record) => {
        outcome = await undoEntry({
          ...context,
          entry,
          client,
          record,
          scratch,
          bypassValidation,
          confirm({ collection }, mayLoseCopies): void {
            if ((asksName || mayLoseCopies) && typed !== entry.target.collection)
              requireTypedName(collection, typed);
          },
        });
        return stateAfterUndo(outcome);
      });
      return { ...outcome, renames: await followRenames(services, outcome.renames ?? []) };
    },
  };
}
