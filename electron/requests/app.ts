import { isDeepStrictEqual } from 'node:util';
import type { appRequests, Launch } from '../../core/contract/app';
import { logTrace } from '../storage/log';
import { logFilePath, prepareLogFile } from '../storage/log-file';
import { withQuery } from '../storage/query-history';
import type { Handlers, Services } from './types';

export function appHandlers(
  { desktop, storage, connections }: Services,
  takeLaunch: () => Promise<Launch>,
): Handlers<keyof typeof appRequests> {
  const { settings, workspace, queries, drafts } = storage;
  return {
    'app/start': async () => ({
      launch: await takeLaunch(),
      settings: settings.value,
      workspace: workspace.value,
      connections: connections.summaries(),
      problems: storage.problems,
    }),
    'app/close': () => desktop.closeWindow(),
    'clipboard/read': () => desktop.readClipboard(),
    'clipboard/write': ({ text }) => desktop.writeClipboard(text),
    'log/record': (trace) => logTrace(trace, 'window'),
    'log/open': () => {
      const path = logFilePath(desktop.dataDirectory);
      prepareLogFile(path);
      return desktop.openFile(path);
    },
    'settings/save': (value) => {
      desktop.applySettings(value);
      return settings.set(value);
    },
    'workspace/save': (value) => workspace.set(value),
    'queries/list': (target) => queries.value.filter((q) => isDeepStrictEqual(q.target, target)),
    'saved/list': () => ({
      queries: queries.value.filter(({ name }) => name !== undefined),
      pipelines: storage.pipelines.value,
    }),
    'queries/record': (entry) => queries.set(withQuery(queries.value, entry)),
    'queries/remove': ({ id }) => queries.set(queries.value.filter((query) => query.id !== id)),
    'drafts/list': () => drafts.list(),
    'drafts/save': (draft) => drafts.save(draft),
    'drafts/remove': ({ id }) => drafts.remove(id),
  };
}
