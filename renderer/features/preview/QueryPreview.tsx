import { Copy } from 'lucide-react';
import { memo, type ReactNode, useDeferredValue, useId, useMemo } from 'react';
import { create } from 'zustand';
import type { DisplaySettings } from '../../../core/display';
import { messageOf } from '../../../core/errors';
import { withGaps } from '../../../core/filter/holes';
import type { Subject } from '../../../core/query/subject';
import { copyText } from '../../app/api';
import { useSettings } from '../../app/settings';
import { IconButton } from '../../ui/Button';
import { CodeView } from '../../ui/Code';
import { classes } from '../../ui/classes';
import { Badge } from '../../ui/Feedback';
import { moveAmongTabs } from '../../ui/tab-keys';
import { PREVIEW_FORMATS, type PreviewFormat, RELAXED } from './formats';
import styles from './QueryPreview.module.css';

interface QueryPreviewProps {
  /** Absent while the text that it comes from does not parse. Keep it the same between renders. */
  readonly subject: Subject | undefined;
  /** The subject has holes, or problems: it is shown, but cannot be copied. */
  readonly unfinished?: boolean;
}

/** Whoever thinks in one format does so in every preview. */
const useFormat = create<{ readonly format: PreviewFormat }>(() => ({ format: RELAXED }));

const StillCode = memo(CodeView);

function printed(
  { subject, unfinished }: QueryPreviewProps,
  format: PreviewFormat,
  settings: DisplaySettings,
): { readonly text?: string; readonly reason?: string } {
  if (!subject) return { reason: 'The preview returns when the text is valid.' };
  if (unfinished && !format.showsGaps) return { reason: 'Finish the marked rows to see this.' };
  try {
    const text = format.print(subject, settings);
    return { text: unfinished ? withGaps(text) : text };
  } catch (error) {
    return { reason: messageOf(error) };
  }
}

/** What will be sent, in the format of the user's choice. */
export function QueryPreview({ subject, unfinished }: QueryPreviewProps): ReactNode {
  const { format } = useFormat();
  const settings = useSettings();
  const id = useId();
  const { text, reason } = useMemo(
    () => printed({ subject, unfinished }, format, settings),
    [subject, unfinished, format, settings],
  );
  // Colouring a long preview must not hold up a keystroke. Copying takes the newest text.
  const shown = useDeferredValue(text);
  return (
    <div className={classes('pane', styles.preview)}>
      <div className={styles.bar}>
        <div role="tablist" aria-label="Preview format" onKeyDown={moveAmongTabs}>
          {PREVIEW_FORMATS.map((other) => (
            <button
              key={other.label}
              id={other === format ? id : undefined}
              type="button"
              role="tab"
              aria-selected={other === format}
              tabIndex={other === format ? 0 : -1}
              onClick={() => useFormat.setState({ format: other })}
            >
              {other.label}
            </button>
          ))}
        </div>
        <IconButton
          small
          icon={Copy}
          label="Copy the preview"
          disabled={text === undefined || unfinished}
          onClick={() => copyText(text ?? '', format.what)}
        />
      </div>
      <div role="tabpanel" aria-labelledby={id} className={classes('pane', styles.body)}>
        {text === undefined ? (
          <p className="caption selectable">{reason}</p>
        ) : (
          <StillCode label="Preview" text={shown ?? text} className="grow" />
        )}
        {unfinished && text !== undefined && <Badge tone="warning">Unfinished</Badge>}
      </div>
    </div>
  );
}
