import { type BsonDocument, encode } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { readIndexKeys } from '../../../core/indexes';
import { printDocument } from '../../../core/syntax';
import { showToast } from '../../ui/overlays';
import { call } from '../api';
import { runJob } from '../jobs';
import { announceChange, targetKey } from '../target';

export const buildGroup = (target: Target): string => `index builds ${targetKey(target)}`;

/** `onSlow` is called once the server reports progress, which only a long build does. */
export async function buildIndex(
  target: Target,
  specification: BsonDocument,
  onSlow?: () => void,
): Promise<void> {
  const group = buildGroup(target);
  const job = {
    key: `${group} ${printDocument(specification, 'shell')}`,
    group,
    label: `Building ${printDocument(readIndexKeys(specification), 'shell', { indent: 0 })}`,
  };
  const name = await runJob(job, ({ signal, onProgress }) =>
    call(
      'indexes/create',
      { ...target, specification: encode(specification) },
      {
        signal,
        onProgress: (progress) => {
          onProgress?.(progress);
          onSlow?.();
        },
      },
    ),
  ).finally(() => announceChange(target, { keepsDocuments: true }));
  showToast({ tone: 'success', message: `The index ${name} is ready.`, endsWrite: true });
}
