import { type SaveProblem, useEditor } from '../../state/drafts/store';
import { isJobWatched, useWatchedJob } from '../../state/jobs';

export const saveJobKey = (draftId: string): string => `save ${draftId}`;

export const isOnScreen = (draftId: string): boolean => isJobWatched(saveJobKey(draftId));

/**
 * The state of a draft's save. While an editor uses this, failures are shown there and not as
 * toasts.
 */
export function useSaving(draftId: string): SaveProblem & { readonly busy: boolean } {
  const busy = useWatchedJob(saveJobKey(draftId)) !== undefined;
  return { ...useEditor(({ saveProblems }) => saveProblems[draftId]), busy };
}
