/** Decides which builder Undo and Redo mean, and where one of its steps ends. */
import { flushSync } from 'react-dom';
import { useCommand } from '../../state/commands';
import {
  BUILDER_NAMES,
  type BuilderName,
  endBuilderStep,
  type HistoryDirection,
  isBuilderStepOpen,
  stepBuilderHistory,
} from '../../state/tab/builder-history';
import { useWorkspace } from '../../state/workspace';
import { takesText } from '../../ui/input-events';
import { showToast } from '../../ui/overlays';
import { focusFirstButton } from './focus';

const BUILDER = '[data-builder]';

/** Where the user last clicked or moved the focus, if that was in a builder. */
let current: Element | undefined;
/** It stays while the user is elsewhere, such as in the palette. */
let lastUsed: Element | undefined;
let hasTyped = false;

/** A pipeline's results are inside its section, but are no part of the builder. */
const builderAround = (element: Element): Element | undefined =>
  element.closest('[data-rows-view]') ? undefined : (element.closest(BUILDER) ?? undefined);

function endStep(): void {
  hasTyped = false;
  endBuilderStep();
}

/** Each click or key is a step, except that what is typed into an input in one go is one step. */
export function listenForBuilderSteps(): void {
  const arrive = ({ target }: Event): void => {
    endStep();
    current = target instanceof Element ? builderAround(target) : undefined;
    lastUsed = current ?? lastUsed;
  };
  const press = ({ key, altKey }: KeyboardEvent): void => {
    const movesRow = altKey && key.startsWith('Arrow');
    if (!takesText(document.activeElement) || key === 'Enter' || movesRow) endStep();
  };
  const type = (): void => {
    hasTyped = true;
  };
  window.addEventListener('pointerdown', arrive, true);
  window.addEventListener('focusin', arrive, true);
  window.addEventListener('keydown', press, true);
  window.addEventListener('input', type, true);
}

/** Undefined outside the builders, and in the inputs that keep an undo of their own. */
export function builderForUndoKey(): Element | undefined {
  const focused = document.activeElement;
  if (!focused || focused === document.body) return current?.isConnected ? current : undefined;
  if (!takesText(focused)) return builderAround(focused);
  const isInRow = focused.closest('[data-row]') && !focused.closest('.monaco-editor');
  // What is typed to search a list has not changed the builder yet.
  const isSearching = hasTyped && !isBuilderStepOpen();
  return isInRow && !isSearching ? builderAround(focused) : undefined;
}

/** Undoes or redoes a change. A row that comes back gets the focus, which scrolls it into view. */
export function stepBuilder(builder: Element, direction: HistoryDirection): void {
  const name = BUILDER_NAMES.find((one) => one === builder.getAttribute('data-builder'));
  const { activeTabId } = useWorkspace.getState();
  if (!name || !activeTabId) return;
  const rows = (): Element[] => [...builder.querySelectorAll('[data-row]')].filter(builderAround);
  const before = new Set(rows());
  endStep();
  if (!flushSync(() => stepBuilderHistory(activeTabId, name, direction))) {
    showToast({ tone: 'info', message: `There is no change to the ${name} to ${direction}.` });
    return;
  }
  const returned = rows().find((row) => !before.has(row));
  if (returned) focusFirstButton(returned);
  else if (document.activeElement === document.body) focusFirstButton(rows().at(-1), builder);
}

function stepLastUsed(direction: HistoryDirection): void {
  const builder = lastUsed?.isConnected ? lastUsed : document.querySelector(BUILDER);
  if (builder) stepBuilder(builder, direction);
}

/** Spread the result on the element within which Undo means this builder's last change. */
export function useBuilderUndo(name: BuilderName): { readonly 'data-builder': BuilderName } {
  useCommand('undoBuilderChange', () => stepLastUsed('undo'));
  useCommand('redoBuilderChange', () => stepLastUsed('redo'));
  return { 'data-builder': name };
}
