import { FolderInput } from 'lucide-react';
import type { ReactNode } from 'react';
import { concatDocuments } from '../../../core/bson';
import type { Tab, Target } from '../../../core/contract';
import { filledParts, summarizeQuery } from '../../../core/query';
import { useCommand } from '../../state/commands';
import { showDialog, type TransferSource } from '../../state/screens';
import { compiledQuery } from '../../state/tab/query';
import {
  openCopy,
  openExport,
  openImport,
  transferMenu,
  wholeCollection,
} from '../../state/transfer';
import { Button } from '../../ui/Button';
import { openMenu } from '../../ui/overlays';

export function exportRows(target: Target, rows: readonly Uint8Array[]): void {
  openExport({ ...target, label: 'The selection', rows: { documents: concatDocuments(rows) } });
}

/**
 * Undefined while the query has an error, so that the whole collection is never exported by
 * mistake.
 */
function queryAsSource({ target, query: text }: Tab): TransferSource | undefined {
  const { query } = compiledQuery(text);
  if (!query) return undefined;
  if (filledParts(text).length === 0) return wholeCollection(target);
  return {
    ...target,
    label: 'The results of the query',
    detail: summarizeQuery(text),
    rows: { query },
  };
}

export function TransferButton({
  tab,
  locked,
}: {
  readonly tab: Tab;
  readonly locked: boolean;
}): ReactNode {
  const { target } = tab;
  const offer = queryAsSource(tab);
  useCommand('importFile', locked ? undefined : () => openImport(target));
  useCommand('exportResults', offer && (() => openExport(offer)));
  useCommand('copyResults', offer && (() => openCopy(offer)));
  useCommand('gridFiles', () => showDialog('gridFiles', { scope: target }));
  return (
    <Button
      small
      variant="quiet"
      icon={FolderInput}
      collapsible
      aria-label="Import, export or copy"
      title="Import, export or copy"
      onClick={(event) => openMenu(event.currentTarget, transferMenu(target, offer, locked))}
    >
      Import, export
    </Button>
  );
}
