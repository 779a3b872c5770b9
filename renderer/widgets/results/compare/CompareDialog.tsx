import { type ReactNode, useMemo, useState } from 'react';
import { type BsonValue, decodeStored, formatPath, TYPE_LABELS } from '../../../../core/bson';
import { type PairedValue, pairValues } from '../../../../core/bson/side-by-side';
import { idText } from '../../../state/document-id';
import { useSettings } from '../../../state/settings';
import { Checkbox } from '../../../ui/Controls';
import { Dialog } from '../../../ui/Dialog';
import { Badge } from '../../../ui/Feedback';
import { formatCount, plural } from '../../../ui/format';
import table from '../../../ui/Table.module.css';
import { ValueText } from '../../values/Value';
import styles from './Compare.module.css';

const MOST_LINES = 1000;
const LONGEST_VALUE = 2000;

interface CompareDialogProps {
  readonly left: Uint8Array;
  readonly right: Uint8Array;
  readonly onClose: () => void;
}

export function CompareDialog({ left, right, onClose }: CompareDialogProps): ReactNode {
  const display = useSettings();
  const pairs = useMemo(
    () => [...pairValues(decodeStored(left), decodeStored(right))],
    [left, right],
  );
  const [onlyDifferences, setOnlyDifferences] = useState(pairs.length > MOST_LINES);
  const differences = pairs.filter(({ state }) => state !== 'same');
  const listed = onlyDifferences ? differences : pairs;
  return (
    <Dialog title="Compare two documents" width={920} onClose={onClose}>
      <div className="row">
        <p role="status" className="grow">
          {differences.length === 0
            ? 'The documents are the same, byte for byte.'
            : plural(differences.length, 'difference')}
        </p>
        <Checkbox checked={onlyDifferences} onChange={setOnlyDifferences}>
          Only differences
        </Checkbox>
      </div>
      <section aria-label="Comparison" tabIndex={0} className={styles.frame}>
        <table className={table.table}>
          <thead>
            <tr>
              <th>Field</th>
              <th className="truncate">{idText(left, display) || 'First'}</th>
              <th className="truncate">{idText(right, display) || 'Second'}</th>
            </tr>
          </thead>
          <tbody>
            {[...listed.slice(0, MOST_LINES).entries()].map(([line, pair]) => (
              <ComparedLine key={line} {...pair} />
            ))}
          </tbody>
        </table>
      </section>
      {listed.length > MOST_LINES && (
        <p className="caption">
          These are the first {formatCount(MOST_LINES)} of {formatCount(listed.length)} lines.
        </p>
      )}
    </Dialog>
  );
}

function ComparedLine({ path, left, right, state }: PairedValue): ReactNode {
  const display = useSettings();
  const side = (value: BsonValue | undefined): ReactNode => {
    if (!value) return <i className="caption">missing</i>;
    if (state === 'reordered' && value.type === 'document')
      return (
        <i className="caption">
          In the order{' '}
          {value.fields
            .map(({ name }) => name)
            .join(', ')
            .slice(0, LONGEST_VALUE)}
        </i>
      );
    return (
      <>
        <ValueText value={value} display={display} maxLength={LONGEST_VALUE} />
        {left && right && left.type !== right.type && <Badge>{TYPE_LABELS[value.type]}</Badge>}
      </>
    );
  };
  const differs = state !== 'same' || undefined;
  return (
    <tr data-differs={differs} aria-description={differs && 'differs'}>
      <th scope="row">
        <code>{formatPath(path) || 'document'}</code>
      </th>
      <td>{side(left)}</td>
      <td>{side(right)}</td>
    </tr>
  );
}
