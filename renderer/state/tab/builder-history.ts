/**
 * What each tab's filter, update and pipeline were before their last changes. It watches the tabs,
 * so a change counts wherever it was made: in a row, in the text or from a menu.
 */
import type { Tab } from '../../../core/contract';
import { sameTarget } from '../target';
import { getTab, onTabClosed, updateTab, useWorkspace } from '../workspace';
import { OPTIONS, STAGES, TYPED } from './pipeline-keys';

const STEPS_KEPT = 100;

/** The texts of a tab that each builder edits. The filter's own text is part of the tab's query. */
const BUILDER_TEXTS = {
  filter: ['filterRows'],
  update: ['update', 'arrayFilters', 'updateRows'],
  pipeline: [STAGES, TYPED, OPTIONS],
} as const;

export type BuilderName = keyof typeof BUILDER_TEXTS;
export type HistoryDirection = 'undo' | 'redo';

export const BUILDER_NAMES = Object.keys(BUILDER_TEXTS) as readonly BuilderName[];

/** Earlier and later versions of a tab. Only one builder's part of them is ever put back. */
type BuilderHistory = Record<HistoryDirection, Tab[]>;

const histories = new Map<string, Partial<Record<BuilderName, BuilderHistory>>>();
/** The histories whose last step takes in further changes, such as the next letters of a word. */
const openSteps = new Set<BuilderHistory>();
let isRestoring = false;

/** The next change starts a step of its own. */
export const endBuilderStep = (): void => openSteps.clear();

export const isBuilderStepOpen = (): boolean => openSteps.size > 0;

const isSameIn = (builder: BuilderName, first: Tab, second: Tab): boolean =>
  (builder !== 'filter' || first.query.filter === second.query.filter) &&
  BUILDER_TEXTS[builder].every((key) => (first.texts[key] ?? '') === (second.texts[key] ?? ''));

function getHistory(tabId: string, builder: BuilderName): BuilderHistory {
  const known = histories.get(tabId);
  const history = known?.[builder] ?? { undo: [], redo: [] };
  histories.set(tabId, { ...known, [builder]: history });
  return history;
}

function recordChange(before: Tab, after: Tab): void {
  // A tab that follows a reference shows another collection, where the old filter means nothing.
  if (!sameTarget(before.target, after.target)) {
    histories.delete(after.id);
    return;
  }
  for (const builder of BUILDER_NAMES) {
    if (isSameIn(builder, before, after)) continue;
    const history = getHistory(after.id, builder);
    if (!openSteps.has(history)) history.undo = [...history.undo, before].slice(-STEPS_KEPT);
    history.redo = [];
    openSteps.add(history);
  }
}

function restoredPart(builder: BuilderName, now: Tab, wanted: Tab): Partial<Tab> {
  const texts = { ...now.texts };
  for (const key of BUILDER_TEXTS[builder]) {
    const text = wanted.texts[key];
    if (text === undefined) delete texts[key];
    else texts[key] = text;
  }
  return builder === 'filter'
    ? { texts, query: { ...now.query, filter: wanted.query.filter } }
    : { texts };
}

/** Takes back a builder's last change, or makes it again. False if there is none. */
export function stepBuilderHistory(
  tabId: string,
  builder: BuilderName,
  direction: HistoryDirection,
): boolean {
  const now = getTab(tabId);
  if (!now) return false;
  endBuilderStep();
  const history = getHistory(tabId, builder);
  let wanted = history[direction].pop();
  // Text that was typed and deleted again leaves a step that changes nothing.
  while (wanted && isSameIn(builder, now, wanted)) wanted = history[direction].pop();
  if (!wanted) return false;
  history[direction === 'undo' ? 'redo' : 'undo'].push(now);
  isRestoring = true;
  try {
    updateTab(tabId, restoredPart(builder, now, wanted));
  } finally {
    isRestoring = false;
  }
  return true;
}

useWorkspace.subscribe(({ tabs }, previous) => {
  if (isRestoring || tabs === previous.tabs) return;
  for (const after of tabs) {
    const before = previous.tabs.find(({ id }) => id === after.id);
    if (before && before !== after) recordChange(before, after);
  }
});

onTabClosed(({ id }) => histories.delete(id));
