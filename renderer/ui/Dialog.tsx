import { X } from 'lucide-react';
import { Dialog as Primitive } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import { IconButton } from './Button';
import { focusNextRows } from './focus-request';
import styles from './Overlays.module.css';

interface DialogProps {
  readonly title: string;
  readonly width?: number;
  readonly onClose: () => void;
  /** Enter in a field, or the footer's `type="submit"` button. */
  readonly onSubmit?: () => void;
  readonly footer?: ReactNode;
  readonly children: ReactNode;
}

/** A click outside does not close it, since that would throw away what was typed. */
export function Dialog({
  title,
  width = 460,
  onClose,
  onSubmit,
  footer,
  children,
}: DialogProps): ReactNode {
  const [opener] = useState(document.activeElement);
  return (
    <Primitive.Root open onOpenChange={() => onClose()}>
      <Primitive.Portal>
        <Primitive.Overlay className={styles.backdrop} />
        <Primitive.Content
          className={styles.dialog}
          style={{ width }}
          aria-describedby={undefined}
          onInteractOutside={(event) => event.preventDefault()}
          onEscapeKeyDown={(event) => {
            if (document.querySelector('[data-takes-escape]')) event.preventDefault();
          }}
          onCloseAutoFocus={(event) => {
            event.preventDefault();
            if (document.activeElement !== document.body) return;
            if (opener instanceof HTMLElement && opener.isConnected)
              opener.focus({ preventScroll: true });
            else focusNextRows();
          }}
        >
          <form
            onSubmit={(event) => {
              event.preventDefault();
              event.stopPropagation();
              onSubmit?.();
            }}
          >
            <Primitive.Title className={styles.title}>{title}</Primitive.Title>
            <div className={`stack ${styles.body}`}>{children}</div>
            {footer && <div className={styles.footer}>{footer}</div>}
          </form>
          <IconButton icon={X} label="Close" className={styles.close} onClick={() => onClose()} />
        </Primitive.Content>
      </Primitive.Portal>
    </Primitive.Root>
  );
}
