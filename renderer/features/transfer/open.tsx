import { Copy, Download, Upload } from 'lucide-react';
import { bsonDocument, encode } from '../../../core/bson';
import type { ChosenFile, Source, Target } from '../../../core/contract';
import { call, reportError } from '../../app/api';
import { onDemand } from '../../ui/on-demand';
import { type MenuEntry, openDialog } from '../../ui/overlays';

const ExportDialog = onDemand(async () => (await import('./ExportDialog')).ExportDialog);
const ImportDialog = onDemand(async () => (await import('./ImportDialog')).ImportDialog);
const CopyDialog = onDemand(async () => (await import('./CopyDialog')).CopyDialog);

/** Documents that can be exported or copied, with the words that say which. */
export interface Offer extends Source {
  readonly label: string;
  /** The query, as text. */
  readonly detail?: string;
}

/** A database, or a collection in it. */
export type ImportScope = Omit<Target, 'collection'> & Partial<Target>;

export const wholeCollection = (target: Target): Offer => ({
  ...target,
  label: 'The whole collection',
  rows: { query: { filter: encode(bsonDocument()) } },
});

export function openExport(offer: Offer): void {
  void openDialog((close) => <ExportDialog offer={offer} onClose={close} />);
}

export function openCopy(offer: Offer): void {
  void openDialog((close) => <CopyDialog offer={offer} onClose={close} />);
}

export const chooseImport = async (): Promise<ChosenFile | undefined> =>
  (await call('files/choose', { for: 'import' }))[0];

export function openImport(scope: ImportScope, chosen = chooseImport()): void {
  chosen.then(
    (file) =>
      file && openDialog((close) => <ImportDialog scope={scope} chosen={file} onClose={close} />),
    reportError,
  );
}

/** Without an offer, as when the query does not parse, nothing can be exported or copied. */
export function transferMenu(
  scope: ImportScope,
  offer: Offer | undefined,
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
