import type { SavedPipeline, StoredQuery } from '../../../core/contract';
import { reportError } from '../api';
import { showSection } from '../screens';
import { showVisit } from './navigation';

/** Back returns to the query that the tab held. */
export function openSavedQuery(tabId: string, { target, query }: StoredQuery): void {
  showVisit(tabId, { target, query });
}

export function openSavedPipeline(
  tabId: string,
  { name, stages, options = {} }: SavedPipeline,
): void {
  import('./pipeline').then(({ replaceStages }) => {
    replaceStages(tabId, stages, `Opened ${name}.`, options);
    showSection(tabId, 'aggregate');
  }, reportError);
}
