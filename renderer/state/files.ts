import type { ChosenFile } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { showToast } from '../ui/overlays';
import { call, reportError } from './api';

/** The toast after a file was written. */
export function showSaved(message: string, { token }: ChosenFile): void {
  const run = (): void => void call('files/reveal', { file: token }).catch(reportError);
  showToast({ tone: 'success', message, action: { label: 'Show in folder', run } });
}

export const hasFiles = ({ dataTransfer }: Pick<DragEvent, 'dataTransfer'>): boolean =>
  dataTransfer?.types.includes('Files') ?? false;

export async function admitDrop(file: File): Promise<ChosenFile> {
  const reply = await window.docent.admitDrop(file);
  if (reply.ok) return reply.value as ChosenFile;
  throw new DocentError(reply.error.code, reply.error.message, reply.error.hint);
}
