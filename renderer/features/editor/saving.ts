import { type Setback, useEditor } from '../../state/drafts/store';
import { isJobWatched, useWatchedJob } from '../../state/jobs';

export const saveJobKey = (draftId: string): string => `save ${draftId}`;

export const isOnScreen = (draftId: string): boolean => isJobWatched(saveJobKey(draftId));

/** How a draft's save stands. While an editor shows this, a setback needs no toast. */
export function useSaving(draftId: string): Setback & { readonly busy: boolean } {
  const busy = useWatchedJob(saveJobKey(draftId)) !== undefined;
  return { ...useEditor(({ setbacks }) => setbacks[draftId]), busy };
}
