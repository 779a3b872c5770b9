import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import styles from './Button.module.css';
import { classes } from './classes';
import { Spinner } from './Feedback';
import { formatKeys } from './format';

interface ButtonProps extends ComponentProps<'button'> {
  readonly variant?: 'plain' | 'primary' | 'danger' | 'quiet';
  readonly small?: boolean;
  readonly icon?: LucideIcon;
  readonly busy?: boolean;
  /** In a narrow toolbar only the icon shows. */
  readonly collapsible?: boolean;
}

export function Button({
  variant = 'plain',
  small,
  icon: Icon,
  busy,
  collapsible,
  className,
  children,
  disabled,
  ...rest
}: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      className={classes(styles.button, styles[variant], small && styles.small, className)}
      disabled={disabled || busy}
      title={collapsible && typeof children === 'string' ? children : undefined}
      {...rest}
    >
      {busy ? <Spinner /> : Icon && <Icon />}
      {collapsible ? <span className={styles.collapsible}>{children}</span> : children}
    </button>
  );
}

interface IconButtonProps extends Omit<ButtonProps, 'children'> {
  readonly icon: LucideIcon;
  readonly label: string;
  readonly keys?: string;
}

export function IconButton({ label, keys, className, ...rest }: IconButtonProps): ReactNode {
  return (
    <Button
      variant="quiet"
      aria-label={label}
      title={keys ? `${label} (${formatKeys(keys)})` : label}
      className={classes(styles.iconOnly, className)}
      {...rest}
    />
  );
}

export function RetryButton({ onClick }: { readonly onClick: () => void }): ReactNode {
  return (
    <Button small onClick={onClick}>
      Try again
    </Button>
  );
}
