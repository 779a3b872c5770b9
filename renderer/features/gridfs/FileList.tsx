import type { KeyboardEvent, ReactNode } from 'react';
import { bytesToHex } from '../../../core/bson';
import type { StoredFile } from '../../../core/contract';
import { formatDate } from '../../../core/display';
import { useSettings } from '../../state/settings';
import { formatBytes } from '../../ui/format';
import styles from './Files.module.css';

export const idOf = ({ key }: StoredFile): string => bytesToHex(key);

interface FileListProps {
  readonly files: readonly StoredFile[];
  readonly chosen: StoredFile;
  readonly onChoose: (file: StoredFile) => void;
}

export function FileList({ files, chosen, onChoose }: FileListProps): ReactNode {
  const display = useSettings();
  const move = (event: KeyboardEvent): void => {
    const at = files.indexOf(chosen);
    const next = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: files.length - 1 }[event.key];
    const file = next === undefined ? undefined : files[next];
    if (!file) return;
    event.preventDefault();
    (event.currentTarget.children[next ?? 0] as HTMLElement).focus();
    onChoose(file);
  };
  return (
    <div role="listbox" aria-label="Files" className={`scroll ${styles.list}`} onKeyDown={move}>
      {files.map((file) => (
        <button
          key={idOf(file)}
          type="button"
          role="option"
          aria-selected={file === chosen}
          tabIndex={file === chosen ? 0 : -1}
          onClick={() => onChoose(file)}
        >
          <span className="truncate grow" title={file.name}>
            {file.name || 'No name'}
          </span>
          <span className="muted">{formatBytes(file.size)}</span>
          <span className="muted">
            {file.uploadedAt !== undefined &&
              formatDate(file.uploadedAt - (file.uploadedAt % 1000n), display)}
          </span>
        </button>
      ))}
    </div>
  );
}
