import { Copy, MousePointerClick, X } from 'lucide-react';
import { type ReactNode, useDeferredValue, useEffect, useRef } from 'react';
import { decodeStoredRaw, formatPath, type RawValue, rawDocument } from '../../../../core/bson';
import { editText } from '../../../../core/display';
import { printValue } from '../../../../core/syntax';
import { copyText } from '../../../state/api';
import { useResults } from '../../../state/result-set';
import { useSettings } from '../../../state/settings';
import { IconButton } from '../../../ui/Button';
import { EmptyState } from '../../../ui/Feedback';
import { formatBytes, formatCount } from '../../../ui/format';
import { useOverlays } from '../../../ui/overlays';
import { MeaningMark, showMeantRaw, shownText } from '../../values/Meant';
import { describeRaw } from '../RawText';
import { activePath, type SelectedProps, shownCell } from '../selected';
import { focusRowsNear, useSelection } from '../selection';
import styles from './Inspector.module.css';
import { ValueView } from './ValueView';

/** Shows the value under the cursor at full size, and below it the whole document. */
export function Inspector({
  results,
  actions,
  columns,
  onClose,
}: SelectedProps & { readonly onClose: () => void }): ReactNode {
  useResults(results);
  // Holding an arrow key moves the cursor at once, and the inspector follows when there is time.
  const selection = useDeferredValue(useSelection(results));
  const display = useSettings();
  const panel = useRef<HTMLElement>(null);
  const close = (): void => {
    if (panel.current?.contains(window.document.activeElement)) focusRowsNear(panel.current);
    onClose();
  };
  useEscape(close);
  const { row } = selection.active;
  const document = results.row(row);
  const path = activePath(selection, columns);
  const value = document && path.length > 0 ? shownCell(actions, document, path) : undefined;
  const meaning = actions.meaningAt?.(path);
  const meant = value && showMeantRaw(value, meaning, display);
  const copy = (raw: RawValue, what: string): void => {
    const decoded = decodeStoredRaw(raw);
    if (meant && raw === value) {
      copyText(shownText(decoded, meaning), what);
      return;
    }
    const isWhole = raw.type === 'document' || raw.type === 'array';
    copyText(isWhole ? printValue(decoded, 'shell', display) : editText(decoded, display), what);
  };
  return (
    <aside ref={panel} aria-label="Inspector" className="pane">
      <header className={`toolbar ${styles.head}`}>
        <h2 className="heading grow">Row {formatCount(row + 1)}</h2>
        <IconButton small icon={X} label="Close" keys="Esc" onClick={close} />
      </header>
      {!document &&
        (row < results.length ? (
          <EmptyState title="Reading" />
        ) : (
          <EmptyState icon={MousePointerClick} title="No row is selected" />
        ))}
      {document && path.length > 0 && (
        <section aria-label="Chosen value" className={styles.value}>
          <div className={`row ${styles.label}`}>
            <code className="truncate">{formatPath(path)}</code>
            <span className="caption grow truncate">{describeRaw(value, display)}</span>
            {value && (
              <IconButton
                small
                icon={Copy}
                label="Copy this value"
                onClick={() => copy(value, 'the value')}
              />
            )}
          </div>
          {meaning && meant && (
            <div className={styles.content}>
              <pre>
                {meant} <MeaningMark meaning={meaning} />
              </pre>
              <h3 className="heading">Stored</h3>
            </div>
          )}
          {value && <ValueView row={row} raw={value} name={formatPath(path)} />}
        </section>
      )}
      {document && (
        <section aria-label="Whole document" className="pane">
          <div className={`row ${styles.label}`}>
            <h3 className="heading">Whole {actions.noun ?? 'document'}</h3>
            <span className="caption grow">{formatBytes(document.length)}</span>
            <IconButton
              small
              icon={Copy}
              label="Copy the document"
              onClick={() => copy(rawDocument(document), 'the document')}
            />
          </div>
          <ValueView row={row} raw={rawDocument(document)} name="document" />
        </section>
      )}
    </aside>
  );
}

/** Escape closes the inspector from anywhere, unless something in front of it has a use for the key. */
function useEscape(close: () => void): void {
  const latest = useRef(close);
  latest.current = close;
  useEffect(() => {
    const onKeyDown = ({ key, defaultPrevented, target }: KeyboardEvent): void => {
      const { menu, dialogs } = useOverlays.getState();
      const isInEditor = target instanceof Element && target.closest('.monaco-editor');
      if (key === 'Escape' && !defaultPrevented && !menu && dialogs.length === 0 && !isInEditor)
        latest.current();
    };
    window.addEventListener('keydown', onKeyDown);
    return () => window.removeEventListener('keydown', onKeyDown);
  }, []);
}
