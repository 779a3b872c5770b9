import type { StoredScript } from '../../../core/contract';
import { call } from '../../state/api';
import { showSaved } from '../../state/files';
import { openScript, storeScript } from '../../state/scripts';

/** It goes into the present tab only if that is empty, so that no draft is overwritten. */
export async function openScriptFile(current: StoredScript): Promise<void> {
  const file = await call('scripts/open-file', undefined);
  if (!file) return;
  if (current.name || current.text.trim()) openScript(current, file.text, file.name);
  else storeScript({ ...current, ...file });
}

export async function saveScriptFile({ name = 'script', text }: StoredScript): Promise<void> {
  const file = await call('files/choose-new', { name: name.replace(/(\.js)?$/i, '.js') });
  if (!file) return;
  await call('scripts/save-file', { file: file.token, text });
  showSaved(`Saved ${file.name}.`, file);
}
