import type { ReactNode } from 'react';
import { rawDocument } from '../../core/bson';
import { previewRaw } from '../../core/display';
import { useSettings } from '../state/settings';
import { formatCount } from '../ui/format';
import { CodeView } from './code/Code';
import styles from './DeleteSample.module.css';

const SAMPLE_ROWS = 8;

interface DeleteSampleProps {
  readonly documents: readonly Uint8Array[];
  readonly total: number;
}

export function DeleteSample({ documents, total }: DeleteSampleProps): ReactNode {
  const display = useSettings();
  const lines = documents
    .slice(0, SAMPLE_ROWS)
    .map((document) => previewRaw(rawDocument(document), display, 140));
  if (total > lines.length) lines.push(`// and ${formatCount(total - lines.length)} more`);
  return <CodeView boxed label="To be deleted" className={styles.sample} text={lines.join('\n')} />;
}
