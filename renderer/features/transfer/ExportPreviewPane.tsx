import { FileArchive } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ExportPreview } from '../../../core/contract';
import { EmptyState } from '../../ui/Feedback';
import tables from '../../ui/Table.module.css';
import { CodeView } from '../../widgets/code/Code';
import { tokenColor } from '../../widgets/code/highlight';
import styles from './Transfer.module.css';

/** Draws what a format's exporter says about the start of its file. It knows no format itself. */
export function ExportPreviewPane({ preview }: { readonly preview: ExportPreview }): ReactNode {
  if (preview.kind === 'files')
    return <EmptyState icon={FileArchive} title={preview.title} detail={preview.detail} />;
  if (preview.kind === 'code')
    return <CodeView label="Preview" className={styles.text} text={preview.text} />;
  return (
    <section aria-label="Preview" className={styles.scroller} tabIndex={0}>
      {preview.kind === 'cells' ? (
        <CellTable {...preview} />
      ) : (
        <pre className={`selectable ${styles.plain}`}>{preview.text}</pre>
      )}
    </section>
  );
}

function CellTable({ headings, rows }: Extract<ExportPreview, { kind: 'cells' }>): ReactNode {
  return (
    <table className={`${tables.table} ${styles.cells}`}>
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading}>{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {[...rows.entries()].map(([position, row]) => (
          <tr key={position}>
            {row.map(({ text, type }, at) => (
              <td
                key={headings[at]}
                className={type === 'string' ? undefined : tables.number}
                style={{ color: tokenColor(type) }}
              >
                {text}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
