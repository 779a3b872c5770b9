import { Download, File, Trash2 } from 'lucide-react';
import { type ReactNode, useCallback } from 'react';
import type { StoredFile } from '../../../core/contract';
import { call } from '../../state/api';
import { useLoaded } from '../../state/use-request';
import { Button } from '../../ui/Button';
import { EmptyState, ErrorState } from '../../ui/Feedback';
import { formatBytes } from '../../ui/format';
import { CodeView } from '../../widgets/code/Code';
import { decodeText, imageType } from '../../widgets/values/content';
import { Picture } from '../../widgets/values/Picture';
import type { GridBucket } from './actions';
import styles from './Files.module.css';

const TEXT_BYTES = 64 * 1024;
const IMAGE_BYTES = 20 * 1024 * 1024;

interface Content {
  readonly image?: Blob;
  readonly text?: string;
}

interface FileViewProps {
  readonly at: GridBucket;
  readonly file: StoredFile;
  readonly onDownload: () => void;
  readonly onDelete: (() => void) | undefined;
}

export function FileView({ at, file, onDownload, onDelete }: FileViewProps): ReactNode {
  const load = useCallback(
    async (signal: AbortSignal): Promise<Content> => {
      const read = (length: number): Promise<Uint8Array> =>
        call('gridfs/read', { ...at, key: file.key, length }, { signal });
      const start = await read(TEXT_BYTES);
      const type = file.size <= IMAGE_BYTES ? imageType(start) : undefined;
      if (!type) return { text: decodeText(start) };
      const bytes = file.size > TEXT_BYTES ? await read(IMAGE_BYTES) : start;
      return { image: new Blob([bytes.slice()], { type }) };
    },
    [at, file],
  );
  const { value, error } = useLoaded(load);
  return (
    <div className="pane">
      <div className="toolbar">
        <span className="heading truncate grow">{file.name}</span>
        <Button small variant="quiet" icon={Download} onClick={onDownload}>
          Download…
        </Button>
        <Button small variant="quiet" icon={Trash2} disabled={!onDelete} onClick={onDelete}>
          Delete…
        </Button>
      </div>
      <div className={styles.content}>
        {error && <ErrorState error={error} />}
        {!error && !value && <EmptyState title="Reading" />}
        {value?.image && <Picture image={value.image} name={file.name} className={styles.image} />}
        {value?.text && (
          <section aria-label="Content" tabIndex={0} className="scroll">
            <pre className="selectable">{value.text}</pre>
            {file.size > TEXT_BYTES && (
              <p className="caption">These are the first {formatBytes(TEXT_BYTES)}.</p>
            )}
          </section>
        )}
        {value && !value.image && !value.text && (
          <EmptyState
            icon={File}
            title={file.size === 0 ? 'This file is empty' : 'No preview'}
            detail={file.size > 0 && 'Text, and images of up to 20 MB, are shown here.'}
          />
        )}
      </div>
      <CodeView label="Details" className={styles.details} text={file.details} />
    </div>
  );
}
