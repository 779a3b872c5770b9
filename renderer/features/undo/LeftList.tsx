import type { ReactNode } from 'react';
import type { LeftDocument } from '../../../core/contract';
import { idText } from '../../state/document-id';
import { useSettings } from '../../state/settings';
import { LEFT_REASONS } from '../../state/writes/undo-wording';
import { formatCount } from '../../ui/format';
import styles from './Undo.module.css';

interface LeftListProps {
  readonly left: readonly LeftDocument[];
  readonly total: number;
}

/** Documents that an undo does not touch, and why. */
export function LeftList({ left, total }: LeftListProps): ReactNode {
  const display = useSettings();
  return (
    <>
      <section aria-label="Left alone" tabIndex={0} className={`selectable ${styles.left}`}>
        <ul>
          {left.map(({ key, reason, message }, index) => {
            const place = `${index}`;
            return (
              <li key={place}>
                <code className="truncate">
                  <span className="muted">_id </span>
                  {idText(key, display)}
                </code>
                <span className="caption">{message ?? LEFT_REASONS[reason]}</span>
              </li>
            );
          })}
        </ul>
      </section>
      {total > left.length && (
        <p className="caption">and {formatCount(total - left.length)} more</p>
      )}
    </>
  );
}
