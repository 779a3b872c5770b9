import { Copy, Ellipsis, Maximize2, SquareTerminal } from 'lucide-react';
import { memo, type ReactNode, useDeferredValue, useId, useMemo } from 'react';
import type { ServerCall } from '../../../core/codegen/server-call';
import { errorMessage } from '../../../core/errors';
import { withGaps } from '../../../core/filter/holes';
import { copyText } from '../../state/api';
import { useCommand } from '../../state/commands';
import { useModels } from '../../state/fields/use-models';
import { useSettings } from '../../state/settings';
import { useWorkspace } from '../../state/workspace';
import { IconButton } from '../../ui/Button';
import { classes } from '../../ui/classes';
import { Dialog } from '../../ui/Dialog';
import { Badge } from '../../ui/Feedback';
import { openDialog, openMenu } from '../../ui/overlays';
import { moveAmongTabs } from '../../ui/tab-keys';
import { CodeView } from '../code/Code';
import { openAsScript } from './as-script';
import { CSHARP_TOOLS, chooseFormat, codeMenu, usePreviewChoices } from './choices';
import { PREVIEW_FORMATS, type PreviewFormat, type PrintContext } from './formats';
import styles from './QueryPreview.module.css';

interface QueryPreviewProps {
  /** Absent while the text that it comes from does not parse. Keep it the same between renders. */
  readonly serverCall: ServerCall | undefined;
  /** The query is unfinished, so it is shown but cannot be copied. */
  readonly unfinished?: boolean;
  /** In a dialog, where every language has room for its tab. */
  readonly enlarged?: boolean;
}

const MemoizedCodeView = memo(CodeView);

function printPreview(
  { serverCall, unfinished }: QueryPreviewProps,
  format: PreviewFormat,
  context: PrintContext,
): { readonly text?: string; readonly reason?: string } {
  if (!serverCall) return { reason: 'Correct the text to see the preview.' };
  if (unfinished && !format.showsGaps) return { reason: 'Finish the marked rows to see this.' };
  try {
    const text = format.print(serverCall, context);
    return { text: unfinished ? withGaps(text) : text };
  } catch (error) {
    return { reason: errorMessage(error) };
  }
}

/** What will be sent, in the format of the user's choice. */
export function QueryPreview({ serverCall, unfinished, enlarged }: QueryPreviewProps): ReactNode {
  const { format, code, wholeProgram, typed } = usePreviewChoices();
  const isCSharp = format.language === 'csharp';
  const target = useWorkspace(
    ({ tabs, activeTabId }) => tabs.find((tab) => tab.id === activeTabId)?.target,
  );
  const { value: models, error } = useModels(isCSharp && typed ? target : undefined);
  const settings = useSettings();
  const id = useId();
  const { text, reason } = useMemo(
    () => printPreview({ serverCall, unfinished }, format, { ...settings, wholeProgram, models }),
    [serverCall, unfinished, format, settings, wholeProgram, models],
  );
  // Colouring a long preview must not hold up a keystroke. Copying takes the newest text.
  const shown = useDeferredValue(text);
  const asScript =
    target && serverCall && !unfinished
      ? (): void => openAsScript(target.connectionId, serverCall)
      : undefined;
  useCommand('openAsScript', asScript);
  const more = [
    'separator',
    { label: 'Open as a script', icon: SquareTerminal, disabled: !asScript, run: asScript },
    { label: 'Enlarge', icon: Maximize2, run: () => openPreview({ serverCall, unfinished }) },
    ...CSHARP_TOOLS,
  ] as const;
  return (
    <div className={classes('pane', styles.preview)}>
      <div className={styles.bar}>
        <div role="tablist" aria-label="Preview format" onKeyDown={moveAmongTabs}>
          {PREVIEW_FORMATS.filter((other) => enlarged || !other.language || other === code).map(
            (other) => (
              <button
                key={other.label}
                id={other === format ? id : undefined}
                type="button"
                role="tab"
                aria-selected={other === format}
                tabIndex={other === format ? 0 : -1}
                onClick={() => chooseFormat(other)}
              >
                {other.label}
              </button>
            ),
          )}
        </div>
        <IconButton
          small
          icon={Ellipsis}
          label="Languages and options"
          onClick={(event) =>
            openMenu(event.currentTarget, [...codeMenu(), ...(enlarged ? [] : more)])
          }
        />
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
          <MemoizedCodeView label="Preview" text={shown ?? text} className="grow" />
        )}
        {unfinished && text !== undefined && <Badge tone="warning">Unfinished</Badge>}
        {error && !unfinished && (
          <Badge tone="danger" title={error.message}>
            No classes: sampling failed
          </Badge>
        )}
      </div>
    </div>
  );
}

/** The preview in a dialog. */
export function openPreview(props: QueryPreviewProps): void {
  void openDialog((close) => (
    <Dialog title="Preview" width={860} onClose={close}>
      <div className={styles.enlarged}>
        <QueryPreview {...props} enlarged />
      </div>
    </Dialog>
  ));
}
