/** Moves a tab to another query or collection, and back and forward again. */
import type { BsonDocument } from '../../../core/bson';
import type { Tab, Target, Visit } from '../../../core/contract';
import { EMPTY_QUERY, filledParts } from '../../../core/query';
import { focusNextRows } from '../../ui/focus-request';
import type { SectionId } from '../screens';
import { sameTarget } from '../target';
import { EMPTY_LAYOUT, getTab, updateTab } from '../workspace';
import { printFilter } from './query';
import { startActiveRun } from './query-runs';
import { type QueryRun, useRuns } from './run-store';
import { keepRun, recordVisit, takeKeptRun } from './visits';

/** A tab's update and pipeline belong to one collection, so they wait while it shows another. */
function swapCollection(tab: Tab, target: Target): Partial<Tab> {
  if (sameTarget(tab.target, target)) return {};
  const { parked = [], columns, texts } = tab;
  const waiting = parked.find((other) => sameTarget(other.target, target));
  return {
    columns: waiting?.columns ?? EMPTY_LAYOUT,
    texts: waiting?.texts ?? {},
    parked: [
      ...parked.filter((other) => other !== waiting),
      { target: tab.target, columns, texts },
    ],
  };
}

function arrive(tab: Tab, visit: Visit, change: Partial<Tab>, run?: QueryRun): void {
  const { target, query } = run ? { target: run.target, query: run.text } : visit;
  // A skip or a limit that is out of sight would hide rows without a word.
  const hasOptions = filledParts(query).some((part) => part !== 'filter' && part !== 'sort');
  useRuns.setState({ [tab.id]: run });
  updateTab(tab.id, {
    ...swapCollection(tab, target),
    target,
    query,
    optionsOpen: tab.optionsOpen || hasOptions,
    ...change,
  });
  startActiveRun();
  focusNextRows();
}

const presentVisit = ({ target, query }: Tab): Visit => ({ target, query });

export function showVisit(tabId: string, visit: Visit, section: SectionId = 'documents'): void {
  const tab = getTab(tabId);
  if (!tab) return;
  recordVisit(tabId, presentVisit(tab), useRuns.getState()[tabId]);
  arrive(tab, visit, { section });
}

export function showFilter(
  tabId: string,
  target: Target,
  filter: BsonDocument,
  section?: SectionId,
): void {
  showVisit(tabId, { target, query: { ...EMPTY_QUERY, filter: printFilter(filter) } }, section);
}

export function stepThroughVisits(tabId: string, direction: 'back' | 'forward'): void {
  const tab = getTab(tabId);
  const visit = tab?.[direction]?.at(-1);
  if (!tab || !visit) return;
  const opposite = direction === 'back' ? 'forward' : 'back';
  const present = presentVisit(tab);
  const run = takeKeptRun(visit);
  keepRun(tabId, present, useRuns.getState()[tabId]);
  const lists = {
    [direction]: tab[direction]?.slice(0, -1),
    [opposite]: [...(tab[opposite] ?? []), present],
  };
  arrive(tab, visit, { ...lists, section: 'documents' }, run);
}
