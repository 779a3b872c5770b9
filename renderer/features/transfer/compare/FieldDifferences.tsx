import type { ReactNode } from 'react';
import {
  type BsonDocument,
  type BsonValue,
  diffDocuments,
  doc,
  formatPath,
} from '../../../../core/bson';
import { useSettings } from '../../../state/settings';
import { plural } from '../../../ui/format';
import tables from '../../../ui/Table.module.css';
import { TypeName, ValueText } from '../../../widgets/values/Value';
import styles from './Compare.module.css';

const MOST_SHOWN = 200;
const LONGEST_VALUE = 160;

/** Two long texts can differ only after the part that fits, so both are shown from just before that place. */
function skipCommonStart(value: BsonValue, other: BsonValue | undefined): BsonValue {
  if (value.type !== 'string' || other?.type !== 'string') return value;
  let common = 0;
  while (common < value.value.length && value.value[common] === other.value[common]) common++;
  return common < LONGEST_VALUE / 2
    ? value
    : { ...value, value: `…${value.value.slice(common - 20)}` };
}

interface SideCellProps {
  readonly value: BsonValue | undefined;
  readonly other: BsonValue | undefined;
  readonly isOrder: boolean;
}

function SideCell({ value, other, isOrder }: SideCellProps): ReactNode {
  const display = useSettings();
  if (!value) return <td className="muted">missing</td>;
  if (isOrder && value.type === 'document')
    return (
      <td>
        <code>{value.fields.map(({ name }) => name).join(', ')}</code>
      </td>
    );
  return (
    <td>
      <ValueText
        value={skipCommonStart(value, other)}
        display={display}
        maxLength={LONGEST_VALUE}
      />{' '}
      {other && other.type !== value.type && <TypeName type={value.type} />}
    </td>
  );
}

interface FieldDifferencesProps {
  readonly label: string;
  readonly left: BsonDocument | undefined;
  readonly right: BsonDocument | undefined;
}

/** Each field in which two documents differ, in its value, its type or its place. */
export function FieldDifferences({ label, left, right }: FieldDifferencesProps): ReactNode {
  const differences = diffDocuments(left ?? doc({}), right ?? doc({}));
  return (
    <table aria-label={label} className={`${tables.table} ${styles.fieldTable} selectable`}>
      <thead>
        <tr>
          <th>Field</th>
          <th>Left</th>
          <th>Right</th>
        </tr>
      </thead>
      <tbody>
        {[...differences.slice(0, MOST_SHOWN).entries()].map(
          ([position, { kind, path, before, after }]) => (
            <tr key={position}>
              <td>
                <code className={styles.path}>{formatPath(path)}</code>{' '}
                {kind === 'reordered' && <span className="muted">order</span>}
              </td>
              <SideCell value={before} other={after} isOrder={kind === 'reordered'} />
              <SideCell value={after} other={before} isOrder={kind === 'reordered'} />
            </tr>
          ),
        )}
        {differences.length > MOST_SHOWN && (
          <tr>
            <td colSpan={3} className="muted">
              and {plural(differences.length - MOST_SHOWN, 'more difference')}
            </td>
          </tr>
        )}
      </tbody>
    </table>
  );
}
