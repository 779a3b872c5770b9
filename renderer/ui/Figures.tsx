import type { ReactNode } from 'react';
import styles from './Figures.module.css';
import { formatCount } from './format';

interface FiguresProps {
  /** Each key is the label after its number. Undefined numbers are left out. */
  readonly figures: Readonly<Record<string, number | undefined>>;
  readonly children?: ReactNode;
}

/** The counts of a write, side by side. */
export function Figures({ figures, children }: FiguresProps): ReactNode {
  return (
    <div className={styles.counts} role="status">
      {Object.entries(figures).map(
        ([name, figure]) =>
          figure !== undefined && (
            <span key={name}>
              <strong>{formatCount(figure)}</strong> {name}{' '}
            </span>
          ),
      )}
      {children}
    </div>
  );
}
