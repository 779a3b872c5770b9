import { splitDocuments } from '../../core/bson';
import type { Target } from '../../core/contract';
import type { writeRequests } from '../../core/contract/writes';
import { DocentError } from '../../core/errors';
import { decodeCommand, isPipeline, needsTypedName, writesMany } from '../../core/writes';
import { requireTypedName, withJournal } from './journaling';
import type { Handlers, Services } from './types';

export function writeHandlers(services: Services): Handlers<keyof typeof writeRequests> {
  const { connections, mongod, storage } = services;
  const journalBytes = ({ connectionId }: Target): number | undefined =>
    connections.saved.get(connectionId).profile.keepsUndo
      ? storage.journal.limits.entryBytes
      : undefined;
  return {
    'writes/preview': async (input, { signal, progress }) => {
      const command = decodeCommand(input.command);
      if (command.method === 'deleteMany') {
        throw new DocentError('bad-request', 'Only an update has a preview.');
      }
      const { production, readOnly } = connections.saved.get(input.connectionId).profile;
      const { previewUpdate } = await import('../mongo/preview');
      const { allowDownload } = input;
      const onProgress = (message: string): void => progress({ message });
      return previewUpdate(await connections.collection(input), command, {
        server: (await connections.open(input.connectionId)).server,
        mayLock: !production && !readOnly,
        // The next keystroke cancels this preview, but should not cancel the server's start.
        scratch: () => mongod.start({ allowDownload, onProgress }),
        signal,
      });
    },
    'writes/plan': async (input, { signal }) => {
      const { planWrite } = await import('../mongo/bulk');
      const collection = await connections.collection(input);
      return planWrite(collection, decodeCommand(input.command), journalBytes(input), signal);
    },
    'writes/plan-selected': async (input) => {
      const { planDeleting } = await import('../mongo/bulk');
      const collection = await connections.collection(input);
      return planDeleting(collection, splitDocuments(input.originals), journalBytes(input));
    },
    'writes/run': async (input, { signal, progress }) => {
      const { connectionId, expected } = input;
      const command = decodeCommand(input.command);
      const { production, keepsUndo } = connections.saved.get(connectionId).profile;
      if (needsTypedName(command, production)) requireTypedName(input.collection, input.typed);
      const bulk = await import('../mongo/bulk');
      const collection = await connections.collection(input);
      const description = await bulk.describeWritable(collection);
      const deletes = command.method === 'deleteMany';
      const withoutUndo = input.withoutUndo || !keepsUndo;
      const obstacle = bulk.undoObstacle(description, deletes);
      if (obstacle && !withoutUndo) {
        throw new DocentError('no-undo', obstacle, 'Nothing was written. Confirm it again.');
      }
      const timeseries = description.kind === 'timeseries';
      const atOnce =
        timeseries || (withoutUndo && writesMany(command) && expected > bulk.MOST_TRACKED);
      if (atOnce && !timeseries && isPipeline(command)) {
        const message = 'A pipeline update is limited to 5,000,000 documents at a time.';
        throw new DocentError('too-many', message, 'Narrow the filter, and run it in parts.');
      }
      const { topology } = (await connections.open(connectionId)).server;
      return withJournal(services, {
        target: input,
        kind: deletes ? 'delete' : 'update',
        expected,
        command: input.command,
        withoutUndo,
        written: ({ modified, upserted }) => modified + upserted,
        write: (journal): ReturnType<typeof bulk.writeAtOnce> =>
          (atOnce ? bulk.writeAtOnce : bulk.writeInBatches)({
            collection,
            command,
            description,
            topology,
            journal,
            signal,
            progress: ({ done }) => progress({ done, total: expected }),
          }),
      });
    },
  };
}
