import { create } from 'zustand';
import { type BsonDocument, encode } from '../../../core/bson';
import type { Progress, Target } from '../../../core/contract';
import { call } from '../../app/api';
import { showToast } from '../../ui/overlays';

export interface Build {
  readonly target: Target;
  readonly specification: BsonDocument;
  readonly controller: AbortController;
  readonly progress?: Progress;
}

/** Builds can take hours, so they belong to the window and not to the view that started them. */
export const useBuilds = create<{ readonly builds: readonly Build[]; readonly finished: number }>(
  () => ({ builds: [], finished: 0 }),
);

export async function buildIndex(
  target: Target,
  specification: BsonDocument,
  onProgress?: (progress: Progress) => void,
): Promise<void> {
  const controller = new AbortController();
  const isThis = (build: Build): boolean => build.controller === controller;
  useBuilds.setState(({ builds }) => ({
    builds: [...builds, { target, specification, controller }],
  }));
  try {
    const name = await call(
      'indexes/create',
      { ...target, specification: encode(specification) },
      {
        signal: controller.signal,
        onProgress: (progress) => {
          useBuilds.setState(({ builds }) => ({
            builds: builds.map((build) => (isThis(build) ? { ...build, progress } : build)),
          }));
          onProgress?.(progress);
        },
      },
    );
    showToast({ tone: 'success', message: `The index ${name} is ready.` });
  } finally {
    useBuilds.setState(({ builds, finished }) => ({
      builds: builds.filter((build) => !isThis(build)),
      finished: finished + 1,
    }));
  }
}
