import { useEffect } from 'react';
import { type Setback, useEditor } from '../../state/drafts/store';
import { useJob } from '../../state/jobs';

export const saveJobKey = (draftId: string): string => `save ${draftId}`;

const onScreen = new Set<string>();

export const isOnScreen = (draftId: string): boolean => onScreen.has(draftId);

/** How a draft's save stands. While an editor shows this, a setback needs no toast. */
export function useSaving(draftId: string): Setback & { readonly busy: boolean } {
  useEffect(() => {
    onScreen.add(draftId);
    return () => void onScreen.delete(draftId);
  }, [draftId]);
  const busy = useJob(saveJobKey(draftId)) !== undefined;
  return { ...useEditor(({ setbacks }) => setbacks[draftId]), busy };
}
