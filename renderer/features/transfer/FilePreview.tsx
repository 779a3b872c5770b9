import { Inbox } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import {
  type BsonDocument,
  decodeStored,
  getAt,
  rawDocument,
  splitDocuments,
} from '../../../core/bson';
import type { ImportPreview } from '../../../core/contract';
import { previewRaw } from '../../../core/display';
import { printDocument } from '../../../core/syntax';
import { COLUMN_TYPES, type ColumnType } from '../../../core/transfer';
import { useSettings } from '../../state/settings';
import { Select, toOptions } from '../../ui/Controls';
import { EmptyState } from '../../ui/Feedback';
import tables from '../../ui/Table.module.css';
import { CodeView } from '../../widgets/code/Code';
import { ValueText } from '../../widgets/values/Value';
import styles from './Transfer.module.css';

const TYPES = toOptions(COLUMN_TYPES);
/** More than these would make each change slow to show. */
const SHOWN = { columns: 300, cells: 1500, wholeBytes: 600 };

interface FilePreviewProps {
  readonly preview: ImportPreview;
  readonly onType: (column: number, type: ColumnType) => void;
}

export function FilePreview({ preview, onType }: FilePreviewProps): ReactNode {
  const display = useSettings();
  const documents = useMemo(() => splitDocuments(preview.documents), [preview]);
  if (preview.columns.length > 0) return <ColumnTable preview={preview} onType={onType} />;
  if (documents.length === 0)
    return <EmptyState icon={Inbox} title="No document was found at the start of this file" />;
  const lines = documents.map((bytes) =>
    bytes.length <= SHOWN.wholeBytes
      ? printDocument(decodeStored(bytes), 'shell', { indent: 0, uuidOrder: display.uuidOrder })
      : previewRaw(rawDocument(bytes), display, 400),
  );
  return <CodeView label="Preview" className={styles.text} text={lines.join('\n')} />;
}

function ColumnTable({ preview, onType }: FilePreviewProps): ReactNode {
  const display = useSettings();
  const columns = preview.columns.slice(0, SHOWN.columns);
  const rows = useMemo(
    (): BsonDocument[] =>
      splitDocuments(preview.documents)
        .slice(0, SHOWN.cells / columns.length)
        .map(decodeStored),
    [preview, columns.length],
  );
  return (
    <section className={styles.scroller} aria-label="Preview" tabIndex={0}>
      <table className={`${tables.table} ${styles.columns}`}>
        <thead>
          <tr>
            {columns.map(({ name, type }, at) => (
              <th key={name}>
                <span className="truncate mono" title={name}>
                  {name}
                </span>
                <Select
                  small
                  aria-label={`Type of ${name}`}
                  value={type}
                  options={TYPES}
                  onChange={(chosen) => onType(at, chosen)}
                />
              </th>
            ))}
            <td className="muted">
              {preview.columns.length > columns.length &&
                `and ${preview.columns.length - columns.length} more`}
            </td>
          </tr>
        </thead>
        <tbody>
          {[...rows.entries()].map(([position, document]) => (
            <tr key={position}>
              {columns.map(({ name, path }) => {
                const value = getAt(document, path);
                return (
                  <td key={name}>
                    {value && <ValueText value={value} display={display} maxLength={40} />}
                  </td>
                );
              })}
              <td />
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
