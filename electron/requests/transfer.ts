import type { LoadOutcome, LoadPlan, RequestInput, Target, UndoEntry } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { NO_UNDO } from '../../core/writes';
import { describeCollection, isEmpty } from '../reads/description';
import type { LoadJob } from '../transfer/load';
import type { WorkerNamespace } from '../transfer/worker/jobs';
import { refuseCopyIntoItself } from './copy-checks';
import type { Handlers, RequestsUnder, Services } from './types';
import { confirmOnProduction, delegateWrite, forecastInsert } from './writing';

async function describeForWorker(
  { connections }: Services,
  { connectionId, database, collection }: Target,
): Promise<WorkerNamespace> {
  return { recipe: await connections.recipe(connectionId), database, name: collection };
}

async function planLoad(services: Services, target: Target, bytes: number): Promise<LoadPlan> {
  const forecast = await forecastInsert(services, target, bytes);
  const collection = await services.connections.collection(target);
  const exists = (await describeCollection(collection)).kind !== 'missing';
  return { exists, empty: await isEmpty(collection), ...forecast };
}

async function runLoad(
  services: Services,
  input: RequestInput<'transfer/import'> | RequestInput<'transfer/copy'>,
  kind: UndoEntry['kind'],
  run: (job: LoadJob & { to: WorkerNamespace }) => Promise<LoadOutcome>,
): Promise<LoadOutcome> {
  const { options, expected = 0, withoutUndo } = input;
  confirmOnProduction(services, input, input.collection);
  const { noUndo } = await forecastInsert(services, input, 0);
  if (noUndo && noUndo !== NO_UNDO.off && !withoutUndo) {
    throw new DocentError('no-undo', noUndo, 'Nothing was written. Confirm it again.');
  }
  const report = await services.reports.reserve();
  const to = await describeForWorker(services, input);
  const job = { options, expected, reportPath: report.path, to };
  const request = { target: input, kind, expected, withoutUndo };
  const outcome = await delegateWrite(services, request, (slot) => run({ ...job, slot }));
  return { ...outcome, reportId: outcome.rejected > 0 ? report.id : undefined };
}

/** The main process checks each request and keeps the undo entry. The transfer process does the work. */
export function transferHandlers(
  services: Services,
): Handlers<RequestsUnder<'files' | 'transfer'>> {
  const { desktop, files, reports, worker } = services;
  return {
    'files/choose': async (input) =>
      Promise.all((await desktop.chooseFiles(input.for)).map((path) => files.admit(path, 'read'))),
    'files/choose-new': async ({ name }) => {
      // A name from the page or from a server must not steer the dialog to another folder.
      const path = await desktop.chooseNewFile(
        name.replace(/[\\/:*?"<>|\p{Cc}]/gu, '_').slice(-150),
      );
      return path === undefined ? undefined : files.admit(path, 'write');
    },
    'files/reveal': ({ file }) => desktop.revealFile(files.pathFor(file, 'reveal')),
    'files/read-script': ({ file, encoding }, context) =>
      worker.run('script', { path: files.pathFor(file, 'read'), encoding }, context),
    'transfer/preview-export': (input, context) => worker.run('previewExport', input, context),
    'transfer/sample': async (input, context) =>
      worker.run(
        'sample',
        { from: await describeForWorker(services, input), rows: input.rows },
        context,
      ),
    'transfer/export': async ({ file, rows, options, expected, ...target }, context) => {
      const from = await describeForWorker(services, target);
      return files.write(file, (to) =>
        worker.run('export', { from, rows, options, expected, to }, context),
      );
    },
    'transfer/preview': ({ file, choices }, context) =>
      worker.run('preview', { path: files.pathFor(file, 'read'), choices }, context),
    'transfer/plan': (input) => planLoad(services, input, input.bytes),
    'transfer/effect': async ({ from, options, ...target }, context) => {
      const to = await describeForWorker(services, target);
      const source =
        'file' in from
          ? { path: files.pathFor(from.file, 'read'), choices: from.choices }
          : { from: await describeForWorker(services, from), rows: from.rows };
      return worker.run('effect', { ...source, to, options }, context);
    },
    'transfer/import': (input, context) => {
      const file = { path: files.pathFor(input.file, 'read'), choices: input.choices };
      return runLoad(services, input, 'import', (job) =>
        worker.run('import', { ...job, ...file }, context),
      );
    },
    'transfer/copy': async (input, context) => {
      const { source } = input;
      await refuseCopyIntoItself(services, source, input);
      const from = await describeForWorker(services, source);
      return runLoad(services, input, 'copy', (job) =>
        worker.run('copy', { ...job, from, rows: source.rows }, context),
      );
    },
    'transfer/save-report': ({ reportId, file }) =>
      files.write(file, (to) => reports.saveAs(reportId, to)),
  };
}
