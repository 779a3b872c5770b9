import { splitDocuments } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { resolveTimeZone } from '../../../core/display';
import { type Schema, SchemaAnalysis } from '../../../core/schema';
import { call } from '../api';
import { useSettings } from '../settings';

export const DEFAULT_SAMPLE_SIZE = 1000;
const SLICE_MS = 12;

/** Samples on the server, then analyses in slices, so that the window stays live. */
export async function readSchema(
  target: Target,
  signal: AbortSignal,
  size = DEFAULT_SAMPLE_SIZE,
  filter?: Uint8Array,
): Promise<Schema> {
  const documents = splitDocuments(
    await call('documents/sample', { ...target, size, filter }, { signal }),
  );
  const analysis = new SchemaAnalysis();
  let sliceStart = performance.now();
  for (const document of documents) {
    analysis.add(document);
    if (performance.now() - sliceStart < SLICE_MS) continue;
    await new Promise((resolve) => setTimeout(resolve));
    signal.throwIfAborted();
    sliceStart = performance.now();
  }
  return analysis.result(resolveTimeZone(useSettings.getState()));
}
