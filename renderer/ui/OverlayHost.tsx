import { X } from 'lucide-react';
import { Fragment, type MouseEvent, type ReactNode, useEffect } from 'react';
import { Button, IconButton } from './Button';
import { Notice } from './Feedback';
import styles from './Overlays.module.css';
import { onDemand } from './on-demand';
import { dismissToast, markToastsSeen, useOverlays } from './overlays';
import { useFocusReturn } from './restore-focus';
import { type QueuedToast, shownToasts } from './toast-queue';

const Menu = onDemand(async () => (await import('./Menu')).Menu);

/** A toast goes when one of its buttons is clicked, and would take the focus with it. */
const keepFocus = (event: MouseEvent): void => event.preventDefault();

export function OverlayHost(): ReactNode {
  const { menu, dialogs, toasts } = useOverlays();
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ['pointerdown', 'keydown'])
      window.addEventListener(type, markToastsSeen, { capture: true, signal: listening.signal });
    return () => listening.abort();
  }, []);
  const shown = shownToasts(toasts);
  const waiting = toasts.length - shown.length;
  return (
    <>
      {dialogs.map(({ id, content }) => (
        <Fragment key={id}>{content}</Fragment>
      ))}
      {menu && <Menu key={`${menu.x},${menu.y}`} menu={menu} />}
      <section className={styles.toasts} aria-label="Notifications" aria-live="polite">
        {waiting > 0 && <p className="caption">{waiting} more waiting</p>}
        {shown.map((toast) => (
          <ToastNotice key={toast.id} toast={toast} />
        ))}
      </section>
    </>
  );
}

function ToastNotice({ toast }: { readonly toast: QueuedToast }): ReactNode {
  const { id, tone, message, hint, details, action } = toast;
  const returnsFocus = useFocusReturn();
  return (
    <Notice
      ref={returnsFocus}
      tone={tone}
      hint={hint}
      details={details}
      actions={
        <>
          {action && (
            <Button
              small
              onMouseDown={keepFocus}
              onClick={() => {
                dismissToast(id);
                action.run();
              }}
            >
              {action.label}
            </Button>
          )}
          <IconButton
            small
            icon={X}
            label="Dismiss"
            onMouseDown={keepFocus}
            onClick={() => dismissToast(id)}
          />
        </>
      }
    >
      {message}
    </Notice>
  );
}
