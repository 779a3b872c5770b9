import { useEffect, useRef } from 'react';
import { COMMAND_LIST, type CommandId } from '../../core/contract/commands';
import { IS_MAC } from '../ui/format';
import { shortcutKey } from '../ui/input-events';
import { useOverlays } from '../ui/overlays';
import { onEvent } from './api';

/** Several views may handle one command. The one that was mounted last wins. */
const handlers = new Map<CommandId, (() => void)[]>();

/** Makes this component answer a command, for as long as it is shown and `run` is given. */
export function useCommand(id: CommandId, run: (() => unknown) | undefined): void {
  const latest = useRef(run);
  latest.current = run;
  const enabled = run !== undefined;
  useEffect(() => {
    if (!enabled) return;
    const handler = (): void => void latest.current?.();
    handlers.set(id, [...(handlers.get(id) ?? []), handler]);
    return () =>
      void handlers.set(id, handlers.get(id)?.filter((other) => other !== handler) ?? []);
  }, [id, enabled]);
}

export const canRun = (id: CommandId): boolean => (handlers.get(id)?.length ?? 0) > 0;

export function runCommand(id: CommandId): void {
  handlers.get(id)?.at(-1)?.();
}

function matches(keys: string, event: KeyboardEvent): boolean {
  const parts = keys.replace('CmdOrCtrl', IS_MAC ? 'Cmd' : 'Ctrl').split('+');
  const key = parts.at(-1) ?? '';
  // Many layouts need Shift for digits and signs.
  const shiftMatters = /^[a-z]/i.test(key);
  return (
    shortcutKey(event) === key.toLowerCase() &&
    event.ctrlKey === parts.includes('Ctrl') &&
    event.metaKey === parts.includes('Cmd') &&
    !event.altKey &&
    (!shiftMatters || event.shiftKey === parts.includes('Shift'))
  );
}

export function listenForCommands(): void {
  const dialogIsOpen = (): boolean => useOverlays.getState().dialogs.length > 0;
  onEvent('app/command', (id) => dialogIsOpen() || runCommand(id));
  // In the capture phase, so that the keys also work inside Monaco.
  window.addEventListener(
    'keydown',
    (event) => {
      const [id] = COMMAND_LIST.find(([, { keys }]) => keys && matches(keys, event)) ?? [];
      if (!id || dialogIsOpen()) return;
      event.preventDefault();
      event.stopPropagation();
      runCommand(id);
    },
    true,
  );
}
