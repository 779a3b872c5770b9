import { useEffect, useRef } from 'react';
import { create } from 'zustand';
import { COMMAND_LIST, type CommandId } from '../../core/contract/commands';
import { IS_MAC } from '../ui/format';
import { shortcutKey } from '../ui/input-events';
import { useOverlays } from '../ui/overlays';
import { onEvent } from './api';

const SIDE_BUTTONS: Readonly<Record<number, CommandId>> = { 3: 'goBack', 4: 'goForward' };

/** Several views may handle one command. The last in its list wins. */
const useHandlers = create<Readonly<Partial<Record<CommandId, readonly (() => void)[]>>>>(
  () => ({}),
);

/**
 * Makes this component answer a command, for as long as it is shown and `run` is given. The one
 * that was mounted last answers, but a fallback only when there is no other.
 */
export function useCommand(
  id: CommandId,
  run: (() => unknown) | undefined,
  { isFallback = false } = {},
): void {
  const latest = useRef(run);
  latest.current = run;
  const enabled = run !== undefined;
  useEffect(() => {
    if (!enabled) return;
    const handler = (): void => void latest.current?.();
    useHandlers.setState(({ [id]: others = [] }) => ({
      [id]: isFallback ? [handler, ...others] : [...others, handler],
    }));
    return () =>
      useHandlers.setState(({ [id]: all }) => ({
        [id]: all?.filter((other) => other !== handler),
      }));
  }, [id, enabled, isFallback]);
}

export const canRun = (id: CommandId): boolean => Boolean(useHandlers.getState()[id]?.length);

export const useCanRun = (id: CommandId): boolean => useHandlers(() => canRun(id));

export function runCommand(id: CommandId): void {
  useHandlers.getState()[id]?.at(-1)?.();
}

/** Monaco has its own use for these keys. On a Mac, every text input has one for Option and an arrow. */
const belongsToEditor = ({ target, altKey }: KeyboardEvent): boolean =>
  target instanceof Element &&
  target.closest(IS_MAC && altKey ? 'input, textarea' : '.monaco-editor') !== null;

function matches(keys: string, event: KeyboardEvent): boolean {
  const parts = keys.replace('CmdOrCtrl', IS_MAC ? 'Cmd' : 'Ctrl').split('+');
  const key = parts.at(-1) ?? '';
  // Many layouts need Shift for digits and signs.
  const shiftMatters = /^[a-z]/i.test(key);
  return (
    shortcutKey(event).replace('arrow', '') === key.toLowerCase() &&
    event.ctrlKey === parts.includes('Ctrl') &&
    event.metaKey === parts.includes('Cmd') &&
    event.altKey === parts.includes('Alt') &&
    (!shiftMatters || event.shiftKey === parts.includes('Shift'))
  );
}

export function listenForCommands(): void {
  const dialogIsOpen = (): boolean => useOverlays.getState().dialogs.length > 0;
  onEvent('app/command', (id) => dialogIsOpen() || runCommand(id));
  window.addEventListener('mouseup', ({ button }) => {
    const id = SIDE_BUTTONS[button];
    if (id && !dialogIsOpen()) runCommand(id);
  });
  // In the capture phase, so that the keys also work inside Monaco.
  window.addEventListener(
    'keydown',
    (event) => {
      const [id, spec] = COMMAND_LIST.find(([, { keys }]) => keys && matches(keys, event)) ?? [];
      if (!id || dialogIsOpen() || (spec?.notInEditors && belongsToEditor(event))) return;
      event.preventDefault();
      event.stopPropagation();
      runCommand(id);
    },
    true,
  );
}
