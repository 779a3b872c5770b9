import { ArrowRight } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import { type DocumentDifference, formatPath, TYPE_LABELS } from '../../../core/bson';
import type { DisplaySettings } from '../../../core/display';
import { Badge } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import styles from './ChangeList.module.css';
import { ValueText } from './Value';

const SIGNS: Record<DocumentDifference['kind'], string> = {
  added: '+',
  removed: '−',
  changed: '~',
  reordered: '↕',
};

/** A long path wraps before a dot, and not within a name or an index. */
const breakable = (path: string): ReactNode =>
  [...path.split(/(?=\.)/).entries()].map(([position, step]) => (
    <Fragment key={position}>
      <wbr />
      {step}
    </Fragment>
  ));

interface ChangeListProps {
  readonly changes: readonly DocumentDifference[];
  readonly display: DisplaySettings;
  readonly label?: string;
  readonly most?: number;
}

/** What differs between two versions of a document, field by field. */
export function ChangeList({
  changes,
  display,
  label = 'Changes',
  most = 50,
}: ChangeListProps): ReactNode {
  return (
    <ul className={styles.list} aria-label={label}>
      {changes.slice(0, most).map(({ kind, path, before, after, typeChanged }, index) => {
        const key = `${index}`;
        const showValues = kind !== 'reordered';
        return (
          <li key={key} className={styles[kind]}>
            <span role="img" aria-label={kind} className={styles.sign}>
              {SIGNS[kind]}
            </span>
            <div className={styles.change}>
              <code className={styles.path}>
                {path.length > 0 ? breakable(formatPath(path)) : 'document'}
              </code>
              {!showValues && <span className="caption">field order changes</span>}
              {showValues && before && (
                <del>
                  <ValueText value={before} display={display} maxLength={120} />
                </del>
              )}
              {showValues && before && after && <ArrowRight />}
              {showValues && after && (
                <ins>
                  <ValueText value={after} display={display} maxLength={120} />
                </ins>
              )}
              {typeChanged && before && after && (
                <Badge tone="warning">
                  {TYPE_LABELS[before.type]} → {TYPE_LABELS[after.type]}
                </Badge>
              )}
            </div>
          </li>
        );
      })}
      {changes.length > most && (
        <li className="caption">and {plural(changes.length - most, 'more change')}</li>
      )}
    </ul>
  );
}
