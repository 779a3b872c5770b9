import { Popover as Primitive } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import styles from './Overlays.module.css';

interface PopoverProps {
  readonly label: string;
  /** A button. */
  readonly trigger: ReactNode;
  readonly width?: number;
  readonly align?: 'start' | 'center' | 'end';
  readonly children: (close: () => void) => ReactNode;
}

export function Popover({
  label,
  trigger,
  width,
  align = 'start',
  children,
}: PopoverProps): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <Primitive.Root open={open} onOpenChange={setOpen}>
      <Primitive.Trigger asChild>{trigger}</Primitive.Trigger>
      {open && (
        <Primitive.Portal>
          <Primitive.Content
            aria-label={label}
            className={styles.popover}
            style={{ width }}
            align={align}
            sideOffset={4}
            collisionPadding={8}
          >
            {children(() => setOpen(false))}
          </Primitive.Content>
        </Primitive.Portal>
      )}
    </Primitive.Root>
  );
}
