import { type ReactNode, useMemo } from 'react';
import { decodeStored, diffDocuments } from '../../../core/bson';
import type { PendingRow } from '../../state/drafts/cell-edits';
import { useSettings } from '../../state/settings';
import { ChangeList } from '../values/ChangeList';
import styles from './ResultsView.module.css';

/** Stands above the text of a stored document that has pending edits. */
export function UnsavedEdits({
  pending: { original, edited },
}: {
  readonly pending: PendingRow;
}): ReactNode {
  const display = useSettings();
  const changes = useMemo(
    () => diffDocuments(decodeStored(original), decodeStored(edited)),
    [original, edited],
  );
  return (
    changes.length > 0 && (
      <div className={styles.unsaved}>
        <p className="caption">Not saved yet, and so not in the text below:</p>
        <ChangeList label="Unsaved edits" changes={changes} display={display} most={12} />
      </div>
    )
  );
}
