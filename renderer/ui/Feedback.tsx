import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ErrorInfo } from '../../core/contract';
import { classes } from './classes';
import styles from './Feedback.module.css';

export type Tone = 'info' | 'success' | 'warning' | 'danger';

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
  readonly actions?: ReactNode;
  /** Edge to edge, as a strip between bars. */
  readonly flush?: boolean;
  readonly children: ReactNode;
}

export function Notice({ tone, hint, actions, flush, children }: NoticeProps): ReactNode {
  const Icon = TONE_ICONS[tone];
  return (
    <div
      role={tone === 'danger' ? 'alert' : 'status'}
      className={classes(styles.notice, styles[tone], flush && styles.flush)}
    >
      <Icon />
      <div className="grow selectable">
        {children}
        {hint && <p className="muted">{hint}</p>}
      </div>
      {actions && <div className={classes('row', styles.actions)}>{actions}</div>}
    </div>
  );
}

export function ErrorNotice({
  error,
  ...rest
}: { readonly error: ErrorInfo } & Pick<NoticeProps, 'actions' | 'flush'>): ReactNode {
  return (
    <Notice tone="danger" hint={error.hint} {...rest}>
      {error.message}
    </Notice>
  );
}

interface EmptyStateProps {
  /** Without an icon, the state is a wait and shows a spinner. */
  readonly icon?: LucideIcon;
  readonly title: string;
  readonly detail?: ReactNode;
  readonly alert?: boolean;
  /** Buttons that lead on from here. */
  readonly children?: ReactNode;
}

export function EmptyState({
  icon: Icon,
  title,
  detail,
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
      {children && <div className="row">{children}</div>}
    </div>
  );
}

export function ErrorState({
  error,
  children,
}: {
  readonly error: ErrorInfo;
  readonly children?: ReactNode;
}): ReactNode {
  return (
    <EmptyState alert icon={CircleAlert} title={error.message} detail={error.hint}>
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
