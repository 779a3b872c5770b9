import { useCallback } from 'react';
import { decodeStored, splitDocuments } from '../../../core/bson';
import { type InferredModels, inferModels } from '../../../core/codegen';
import type { Target } from '../../../core/contract';
import { call } from '../api';
import { useSettings } from '../settings';
import { type LoadedValue, useLoaded } from '../use-request';

const SAMPLE_SIZE = 500;

/** The classes that a sample of the collection suggests. Without a target, nothing is read. */
export function useModels(
  target: Target | undefined,
): LoadedValue<(InferredModels & { readonly documents: number }) | undefined> {
  const uuidOrder = useSettings((settings) => settings.uuidOrder);
  return useLoaded(
    useCallback(
      async (signal) => {
        if (!target) return undefined;
        const sample = splitDocuments(
          await call('documents/sample', { ...target, size: SAMPLE_SIZE }, { signal }),
        );
        return {
          ...inferModels(
            target.collection,
            sample.map((bytes) => decodeStored(bytes)),
            uuidOrder,
          ),
          documents: sample.length,
        };
      },
      [target, uuidOrder],
    ),
  );
}
