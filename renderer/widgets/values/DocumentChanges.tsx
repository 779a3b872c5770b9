import { memo, type ReactNode } from 'react';
import { decodeStored, diffDocuments, rawDocument } from '../../../core/bson';
import type { DocumentChange } from '../../../core/contract';
import { type DisplaySettings, previewRaw } from '../../../core/display';
import { printDocument } from '../../../core/syntax';
import { idText } from '../../state/document-id';
import { Badge } from '../../ui/Feedback';
import { CodeView } from '../code/Code';
import { ChangeList } from './ChangeList';
import styles from './DocumentChanges.module.css';

/** Printing more than this would hold up the window, for text that is cut anyway. */
const LARGEST_PRINTED = 64 * 1024;
const ONE_LINE = 48;

interface DocumentTextProps {
  readonly label: string;
  readonly document: Uint8Array;
  readonly display: DisplaySettings;
}

export function DocumentText({ label, document, display }: DocumentTextProps): ReactNode {
  const decoded = document.length <= LARGEST_PRINTED && decodeStored(document);
  const text = decoded
    ? printDocument(
        decoded,
        'shell',
        document.length <= ONE_LINE ? { ...display, indent: 0 } : display,
      )
    : previewRaw(rawDocument(document), display, 1000);
  return <CodeView label={label} text={text} maxLines={60} className={styles.text} />;
}

interface CardProps extends DocumentChange {
  readonly addedLabel: string;
  readonly deletedLabel: string;
  readonly display: DisplaySettings;
}

function Card({ before, after, display, addedLabel, deletedLabel }: CardProps): ReactNode {
  const document = before ?? after;
  if (!document) return null;
  const id = idText(document, display);
  const changes = before && after && diffDocuments(decodeStored(before), decodeStored(after));
  return (
    <li className={styles.card}>
      <div className="row">
        <code className="muted">_id</code>
        <code className="truncate selectable">{id}</code>
        {!before && <Badge tone="success">{addedLabel}</Badge>}
        {!after && <Badge tone="danger">{deletedLabel}</Badge>}
        {changes?.length === 0 && <Badge>no change</Badge>}
      </div>
      {!changes && <DocumentText label={`Document ${id}`} document={document} display={display} />}
      {changes && changes.length > 0 && (
        <ChangeList label={`Changes to ${id}`} changes={changes} display={display} most={12} />
      )}
    </li>
  );
}

interface DocumentChangesProps {
  /** The badge of a document that is not stored yet. */
  readonly addedLabel?: string;
  readonly deletedLabel?: string;
  readonly label: string;
  readonly changes: readonly DocumentChange[];
  readonly display: DisplaySettings;
}

/** What a write does to each of some documents. */
export const DocumentChanges = memo(function DocumentChanges({
  label,
  changes,
  display,
  addedLabel = 'new',
  deletedLabel = 'deleted',
}: DocumentChangesProps): ReactNode {
  return (
    <ul aria-label={label} className={styles.cards}>
      {changes.map((change, index) => {
        const key = `${index}`;
        return (
          <Card
            key={key}
            {...change}
            addedLabel={addedLabel}
            deletedLabel={deletedLabel}
            display={display}
          />
        );
      })}
    </ul>
  );
});

/** A few changes in a confirmation. They scroll, so that what has to be typed stays in sight. */
export function SampleChanges(props: DocumentChangesProps): ReactNode {
  return (
    props.changes.length > 0 && (
      <section aria-label="Sample" tabIndex={0} className={styles.sample}>
        <DocumentChanges deletedLabel="will be deleted" {...props} />
      </section>
    )
  );
}
