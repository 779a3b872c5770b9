import type { StoredScript } from '../../../core/contract';
import { call } from '../../state/api';
import { showSaved } from '../../state/files';
import { openScript, storeScript } from '../../state/scripts';
import { showToast } from '../../ui/overlays';

/** It goes into the present tab only if that is empty, so that no draft is overwritten. */
export async function openScriptFile(current: StoredScript): Promise<void> {
  const file = await call('scripts/open-file', undefined);
  if (!file) return;
  const { name, text, warning } = file;
  if (current.name || current.text.trim()) openScript(current, text, name);
  else storeScript({ ...current, name, text });
  const hint = 'Check it before you run the script, or save the file as UTF-8 and open it again.';
  if (warning) showToast({ tone: 'warning', message: warning, hint });
}

export async function saveScriptFile({ name = 'script', text }: StoredScript): Promise<void> {
  const file = await call('files/choose-new', { name: name.replace(/(\.js)?$/i, '.js') });
  if (!file) return;
  await call('scripts/save-file', { file: file.token, text });
  showSaved(`Saved ${file.name}.`, file);
}
