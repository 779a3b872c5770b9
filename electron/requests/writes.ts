import { splitDocuments } from '../../core/bson';
import type { RequestInput, WriteOutcome } from '../../core/contract';
import type { writeRequests } from '../../core/contract/writes';
import { DocentError } from '../../core/errors';
import { decodeCommand, needsTypedName } from '../../core/writes';
import type { Handlers, RequestContext, Services } from './types';
import { forecastInsert, journalRoom, loadEngine, requireTypedName, runWrite } from './writing';

export function writeHandlers(services: Services): Handlers<keyof typeof writeRequests> {
  const { connections, mongod } = services;
  return {
    'writes/preview': async (input, { signal, progress }) => {
      const command = decodeCommand(input.command);
      if (command.method === 'deleteMany') {
        throw new DocentError('bad-request', 'Only an update has a preview.');
      }
      const { production, readOnly } = connections.saved.get(input.connectionId).profile;
      const { previewUpdate } = await loadEngine();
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
    'connections/limits': async (input) => {
      const { serverLimits, WriteTarget } = await loadEngine();
      return serverLimits(await WriteTarget.open(await connections.collection(input)));
    },
    'writes/plan': async (input, { signal }) => {
      const { planWrite, WriteTarget } = await loadEngine();
      const target = await WriteTarget.forDocuments(await connections.collection(input));
      return planWrite(
        target,
        decodeCommand(input.command),
        journalRoom(services, input.connectionId),
        signal,
      );
    },
    'writes/count': async (input, { signal }) => {
      const { countMatches } = await loadEngine();
      return countMatches(
        await connections.collection(input),
        decodeCommand(input.command),
        signal,
      );
    },
    'writes/plan-selected': async (input) => {
      const { UndoForecaster, WriteTarget } = await loadEngine();
      const target = await WriteTarget.forDocuments(await connections.collection(input));
      const forecast = new UndoForecaster(
        target,
        journalRoom(services, input.connectionId),
        'delete',
      );
      for (const document of splitDocuments(input.originals)) forecast.addStored(document);
      return forecast.finish();
    },
    'writes/plan-insert': (input) => forecastInsert(services, input, input.bytes),
    'writes/run': (input, context) => runCommand(services, input, context),
  };
}

async function runCommand(
  services: Services,
  input: RequestInput<'writes/run'>,
  context: RequestContext,
): Promise<WriteOutcome> {
  const { connections } = services;
  const { connectionId, expected } = input;
  const command = decodeCommand(input.command);
  const { production, keepsUndo } = connections.saved.get(connectionId).profile;
  if (needsTypedName(command, production)) requireTypedName(input.collection, input.typed);
  const engine = await loadEngine();
  const target = await engine.WriteTarget.forDocuments(await connections.collection(input));
  const withoutUndo = input.withoutUndo || !keepsUndo;
  const run = engine.chooseBulkWriter(target, command, { expected, withoutUndo });
  const kind = command.method === 'deleteMany' ? 'delete' : 'update';
  const request = { target: input, kind, expected, command: input.command, withoutUndo } as const;
  return runWrite(services, request, context, (write) =>
    run({
      write,
      target,
      command,
      confirmed: expected > 0 || input.counted ? expected : undefined,
      progress: (done) => context.progress({ done, total: expected }),
    }),
  );
}
