import { useCallback } from 'react';
import { call } from '../api';
import { type LoadedValue, useLoaded } from '../use-request';
import { askCSharpWorker } from './worker';

export interface ProjectSummary {
  /** Undefined when the user has chosen none. */
  readonly folder?: string;
  readonly files: number;
  readonly problems: readonly string[];
}

/** Reads the project's files afresh, and hands them to the worker. */
export async function loadProject(signal?: AbortSignal): Promise<ProjectSummary> {
  const {
    folder,
    sources = [],
    problems = [],
  } = (await call('csharp/project', undefined, { signal })) ?? {};
  await askCSharpWorker('setProject', sources);
  return { folder, files: sources.length, problems };
}

export const useProject = (): LoadedValue<ProjectSummary> =>
  useLoaded(useCallback(loadProject, []));
