import { Columns2 } from 'lucide-react';
import { reportError } from '../../../state/api';
import { onDemand } from '../../../ui/on-demand';
import { type MenuEntry, openDialog, showToast } from '../../../ui/overlays';

const CompareDialog = onDemand(async () => (await import('./CompareDialog')).CompareDialog);

/** It can come from any tab, so that documents of different collections and servers can be compared. */
let marked: Uint8Array | undefined;

function compare(left: Uint8Array | undefined, right: Uint8Array | undefined): void {
  if (left && right)
    void openDialog((close) => <CompareDialog left={left} right={right} onClose={close} />);
}

export const compareSelectedEntry = (selected: () => Promise<Uint8Array[]>): MenuEntry => ({
  label: 'Compare the two',
  icon: Columns2,
  run: () => void selected().then(([left, right]) => compare(left, right), reportError),
});

export const compareMarkedEntries = (document: Uint8Array): MenuEntry[] => [
  {
    label: 'Mark for comparing',
    icon: Columns2,
    run: () => {
      marked = document.slice();
      showToast({
        tone: 'info',
        message: 'Marked. Now choose Compare with the marked one on any other row.',
      });
    },
  },
  marked && { label: 'Compare with the marked one', run: () => compare(marked, document) },
];
