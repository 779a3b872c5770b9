import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from 'lucide-react';
import type { ReactNode, Ref } from 'react';
import { shortenMessage } from '../../core/brief-error';

import { classes } from './classes';
import { ErrorDetails } from './ErrorDetails';
import styles from './Feedback.module.css';

export type Tone = 'info' | 'success' | 'warning' | 'danger';

interface ShownError {
  readonly message: string;
  readonly hint?: string;
  readonly details?: string;
}

const TONE_ICONS: Record<Tone, LucideIcon> = {
  info: Info,
  success: CircleCheck,
  warning: TriangleAlert,
  danger: CircleAlert,
};

export function Spinner(): ReactNode {
  return <span className={styles.spinner} aria-hidden />;
}

interface NoticeProps {
  readonly tone: Tone;
  readonly hint?: string;
  /** Shown when the user clicks Details. A message or hint that is too long is moved there too. */
  readonly details?: string;
  readonly actions?: ReactNode;
  /** Edge to edge, as a strip between bars. */
  readonly flush?: boolean;
  readonly ref?: Ref<HTMLDivElement>;
  readonly children: ReactNode;
}

export function Notice({
  tone,
  hint = '',
  details,
  actions,
  flush,
  ref,
  children,
}: NoticeProps): ReactNode {
  const text = shortenMessage(typeof children === 'string' ? children : '', details);
  const advice = shortenMessage(hint, text.details);
  const Icon = TONE_ICONS[tone];
  return (
    <div
      ref={ref}
      role={tone === 'danger' ? 'alert' : 'status'}
      className={classes(styles.notice, styles[tone], flush && styles.flush)}
    >
      <Icon />
      <div className="grow selectable">
        {text.message || children}
        {hint && <p className="muted">{advice.message}</p>}
        {advice.details && <ErrorDetails text={advice.details} />}
      </div>
      {actions && <div className={classes('row', styles.actions)}>{actions}</div>}
    </div>
  );
}

export function ErrorNotice({
  error,
  ...rest
}: { readonly error: ShownError } & Pick<NoticeProps, 'actions' | 'flush'>): ReactNode {
  return (
    <Notice tone="danger" hint={error.hint} details={error.details} {...rest}>
      {error.message}
    </Notice>
  );
}

interface EmptyStateProps {
  /** Without an icon, a spinner is shown. */
  readonly icon?: LucideIcon;
  readonly title: string;
  readonly detail?: ReactNode;
  /** The full text of an error, shown when the user clicks Details. */
  readonly details?: string;
  readonly alert?: boolean;
  /** Buttons for what the user can do next. */
  readonly children?: ReactNode;
}

export function EmptyState({
  icon: Icon,
  title,
  detail,
  details,
  alert,
  children,
}: EmptyStateProps): ReactNode {
  return (
    <div
      role={alert ? 'alert' : 'status'}
      className={classes(styles.empty, !Icon && styles.waiting, alert && styles.alert)}
    >
      <span className={styles.emblem}>{Icon ? <Icon /> : <Spinner />}</span>
      <p className={classes(styles.title, 'selectable')}>{title}</p>
      {detail && <p className="muted selectable">{detail}</p>}
      {details && <ErrorDetails text={details} />}
      {children && <div className="row">{children}</div>}
    </div>
  );
}

export function ErrorState({
  error,
  children,
}: {
  readonly error: ShownError;
  readonly children?: ReactNode;
}): ReactNode {
  const { message, details } = shortenMessage(error.message, error.details);
  return (
    <EmptyState alert icon={CircleAlert} title={message} detail={error.hint} details={details}>
      {children}
    </EmptyState>
  );
}

export function Badge({
  tone,
  children,
  title,
}: {
  readonly tone?: Tone;
  readonly title?: string;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <span className={classes(styles.badge, tone && styles[tone])} title={title}>
      {children}
    </span>
  );
}

/** Without a total, it shows only that work goes on. */
export function ProgressBar({
  label,
  done,
  total,
}: {
  readonly label: string;
  readonly done?: number;
  readonly total?: number;
}): ReactNode {
  const value = total ? (done ?? 0) : undefined;
  return <progress className={styles.progress} aria-label={label} value={value} max={total} />;
}
