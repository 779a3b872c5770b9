import type { ChosenFile } from '../../../core/contract';
import { call, reportError } from '../../app/api';
import { showToast } from '../../ui/overlays';

/** The toast after a file was written. */
export function showSaved(message: string, { token }: ChosenFile): void {
  const run = (): void => void call('files/reveal', { file: token }).catch(reportError);
  showToast({ tone: 'success', message, action: { label: 'Show in folder', run } });
}
