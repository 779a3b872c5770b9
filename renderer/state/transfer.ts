import { Copy, Download, Upload } from 'lucide-react';
import { bsonDocument, encode } from '../../core/bson';
import type { ChosenFile, Target } from '../../core/contract';
import type { MenuEntry } from '../ui/overlays';
import { call, reportError } from './api';
import { type DatabaseScope, showDialog, type TransferSource } from './screens';

export const wholeCollection = (target: Target): TransferSource => ({
  ...target,
  label: 'The whole collection',
  rows: { query: { filter: encode(bsonDocument()) } },
});

export function openExport(offer: TransferSource): void {
  void showDialog('export', { offer });
}

export function openCopy(offer: TransferSource): void {
  void showDialog('copy', { offer });
}

export const chooseImport = async (): Promise<ChosenFile | undefined> =>
  (await call('files/choose', { for: 'import' }))[0];

export function openImport(scope: DatabaseScope, chosen = chooseImport()): void {
  chosen.then((file) => file && showDialog('import', { scope, chosen: file }), reportError);
}

/** Without an offer, as when the query does not parse, nothing can be exported or copied. */
export function transferMenu(
  scope: DatabaseScope,
  offer: TransferSource | undefined,
  locked: boolean,
): MenuEntry[] {
  const isCollection = scope.collection !== undefined;
  return [
    { label: 'Import…', icon: Upload, disabled: locked, run: () => openImport(scope) },
    isCollection && {
      label: 'Export…',
      icon: Download,
      disabled: !offer,
      run: () => offer && openExport(offer),
    },
    isCollection && {
      label: 'Copy to…',
      icon: Copy,
      disabled: !offer,
      run: () => offer && openCopy(offer),
    },
  ];
}
