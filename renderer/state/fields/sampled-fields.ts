import { useEffect, useMemo } from 'react';
import { create } from 'zustand';
import { splitDocuments } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { type SampledField, sampleFields, withMeanings } from '../../../core/query/sampled-fields';
import { call } from '../api';
import { logged } from '../log';
import { useMeanings } from '../meanings/store';
import { isWithin, onDataChanged, sameTarget, targetKey } from '../target';
import { onTabClosed, useWorkspace } from '../workspace';

const SAMPLE_SIZE = 200;
const NO_FIELDS: readonly SampledField[] = [];

interface Sample {
  readonly target: Target;
  readonly fields: readonly SampledField[];
  /** Absent when the sample is out of date. */
  readonly request?: { readonly fields: Promise<readonly SampledField[]>; abort(): void };
}

const useSamples = create<Readonly<Record<string, Sample | undefined>>>(() => ({}));

/** Gives the fields of the present sample, and takes one if there is none. */
export function loadFields(target: Target): Promise<readonly SampledField[]> {
  const key = targetKey(target);
  const earlier = useSamples.getState()[key];
  if (earlier?.request) return earlier.request.fields;
  const controller = new AbortController();
  const read = async (): Promise<readonly SampledField[]> => {
    const bytes = await call('documents/sample', { ...target, size: SAMPLE_SIZE }, controller);
    const fields = sampleFields(splitDocuments(bytes));
    if (!controller.signal.aborted) useSamples.setState({ [key]: { target, request, fields } });
    return fields;
  };
  // A failure is only logged, because the query fails for the same reason and reports it.
  const fields = read().catch((error: unknown) => logged('sample the fields')(error) ?? NO_FIELDS);
  const request: Sample['request'] = { fields, abort: () => controller.abort() };
  useSamples.setState({ [key]: { target, request, fields: earlier?.fields ?? NO_FIELDS } });
  return fields;
}

onDataChanged((scope) => {
  for (const [key, sample] of Object.entries(useSamples.getState())) {
    if (!sample || !isWithin(sample.target, scope)) continue;
    sample.request?.abort();
    useSamples.setState({ [key]: { ...sample, request: undefined } });
  }
});

onTabClosed(({ target }) => {
  if (useWorkspace.getState().tabs.some((tab) => sameTarget(tab.target, target))) return;
  useSamples.getState()[targetKey(target)]?.request?.abort();
  useSamples.setState({ [targetKey(target)]: undefined });
});

/** The collection's fields. Empty until the sample arrives; pass `wanted` to put that off. */
export function useFields(target: Target, wanted = true): readonly SampledField[] {
  const sample = useSamples((samples) => samples[targetKey(target)]);
  const needed = wanted && !sample?.request;
  useEffect(() => {
    if (needed) void loadFields(target);
  }, [needed, target]);
  const fields = sample?.fields ?? NO_FIELDS;
  const meaningAt = useMeanings(target);
  return useMemo(() => (meaningAt ? withMeanings(fields, meaningAt) : fields), [fields, meaningAt]);
}
