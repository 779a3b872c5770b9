import { create } from 'zustand';
import type { StoredScript } from '../../core/contract';
import { showToast } from '../ui/overlays';
import { call, reportError } from './api';
import { requireCurrentDatabase } from './pages';
import { saveSoon } from './persistence';
import { openScriptTab } from './workspace';

interface ScriptLibrary {
  /** By id, which is also the id of a script's tab. */
  readonly scripts: Readonly<Record<string, StoredScript | undefined>>;
  readonly isLoaded: boolean;
}

export const useScripts = create<ScriptLibrary>(() => ({ scripts: {}, isLoaded: false }));

let isRequested = false;

/** The stored scripts are read on first use, so that they do not delay the first rows. */
export function loadScripts(): void {
  if (isRequested) return;
  isRequested = true;
  call('scripts/list', undefined).then(
    ({ drafts, problems }) => {
      const stored = Object.fromEntries(drafts.map((script) => [script.id, script]));
      useScripts.setState(({ scripts }) => ({
        scripts: { ...stored, ...scripts },
        isLoaded: true,
      }));
      for (const { message, hint } of problems) showToast({ tone: 'warning', message, hint });
    },
    (error: unknown) => {
      isRequested = false;
      reportError(error);
    },
  );
}

/** A script with neither text nor a name is not kept on the disk. */
export function storeScript(changed: Omit<StoredScript, 'changedAt'>): void {
  const script = { ...changed, changedAt: Date.now() };
  const { id, name, text } = script;
  useScripts.setState(({ scripts }) => ({ scripts: { ...scripts, [id]: script } }));
  saveSoon(`script ${id}`, () =>
    name || text.trim() ? call('scripts/save', script) : call('scripts/remove', { id }),
  );
}

/** Opens text as a script in a new tab. Nothing runs until the user says so. */
export function openScript(
  { connectionId, database }: Pick<StoredScript, 'connectionId' | 'database'>,
  text = '',
  name?: string,
): void {
  const id = crypto.randomUUID();
  storeScript({ id, connectionId, database, text, name });
  openScriptTab(id, { connectionId, database });
}

/** Opens an empty script on the active tab's database, or else on the first open connection. */
export function newScript(): void {
  const place = requireCurrentDatabase();
  if (place) openScript(place);
}
