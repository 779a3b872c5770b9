import type { ReactNode } from 'react';
import { useId } from 'react';
import { bytesToHex } from '../../../core/bson';
import type { StoredFile } from '../../../core/contract';
import { formatDate } from '../../../core/display';
import { useSettings } from '../../state/settings';
import { formatBytes } from '../../ui/format';
import { Listbox } from '../../ui/Listbox';
import styles from './Files.module.css';

export const fileId = ({ key }: StoredFile): string => bytesToHex(key);

interface FileListProps {
  readonly files: readonly StoredFile[];
  readonly chosen: StoredFile;
  readonly onChoose: (file: StoredFile) => void;
}

export function FileList({ files, chosen, onChoose }: FileListProps): ReactNode {
  const display = useSettings();
  const id = useId();
  return (
    <Listbox
      id={id}
      label="Files"
      className={`scroll ${styles.list}`}
      items={files}
      activeIndex={files.indexOf(chosen)}
      onPick={onChoose}
    >
      {(file) => (
        <>
          <span className="truncate grow" title={file.name}>
            {file.name || 'No name'}
          </span>
          <span className="muted">{formatBytes(file.size)}</span>
          <span className="muted">
            {file.uploadedAt !== undefined &&
              formatDate(file.uploadedAt - (file.uploadedAt % 1000n), display)}
          </span>
        </>
      )}
    </Listbox>
  );
}
