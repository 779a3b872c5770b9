import { Inbox } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Comparison, SyncChoice } from '../../../../core/contract';
import { otherSide } from '../../../../core/transfer';
import { Checkbox } from '../../../ui/Controls';
import { EmptyState } from '../../../ui/Feedback';
import { formatCount } from '../../../ui/format';
import styles from './Compare.module.css';
import { PairView } from './PairView';
import { chooseWhole, countChosen, countDifferences } from './selection';

interface ComparisonViewProps {
  readonly comparison: Comparison;
  readonly isWholeDatabase: boolean;
  /** One for each pair. */
  readonly choices: readonly SyncChoice[];
  readonly onChoose: (choices: SyncChoice[]) => void;
}

export function ComparisonView({
  comparison,
  isWholeDatabase,
  choices,
  onChoose,
}: ComparisonViewProps): ReactNode {
  const { id, pairs } = comparison;
  const [shown, setShown] = useState(
    Math.max(
      0,
      pairs.findIndex((one) => countDifferences(one) > 0),
    ),
  );
  const [pair, choice] = [pairs[shown], choices[shown]];
  if (!pair || !choice)
    return <EmptyState icon={Inbox} title="Neither database has a collection" />;
  const choose = (changed: SyncChoice): void => onChoose(choices.with(changed.pair, changed));
  const view = (
    <PairView key={shown} comparison={id} pair={pair} choice={choice} onChoose={choose} />
  );
  if (!isWholeDatabase) return view;
  const differing = pairs.filter((one) => countDifferences(one) > 0);
  const isTicked = (at: number): boolean => {
    const [one, its] = [pairs[at], choices[at]];
    return one !== undefined && its !== undefined && countChosen(one, its) > 0;
  };
  return (
    <div className={styles.split}>
      <div className={styles.pairs}>
        <div className={`row ${styles.listBar}`}>
          <Checkbox
            checked={differing.every((one) => isTicked(pairs.indexOf(one)))}
            onChange={(all) => onChoose(pairs.map((_, at) => chooseWhole(at, all)))}
          >
            All collections
          </Checkbox>
        </div>
        <ul aria-label="Compared collections" className={styles.list}>
          {pairs.map((one, at) => {
            const name = one.names.left;
            const count = countDifferences(one) + one.counts.unpaired;
            const summary = one.absent
              ? `only ${otherSide(one.absent)}`
              : count > 0
                ? formatCount(count)
                : 'same';
            return (
              <li key={name} className="row" data-current={at === shown}>
                <Checkbox
                  aria-label={`Sync ${name}`}
                  disabled={!differing.includes(one)}
                  checked={isTicked(at)}
                  onChange={(all) => choose(chooseWhole(at, all))}
                />
                <button
                  type="button"
                  className="row grow"
                  aria-current={at === shown}
                  onClick={() => setShown(at)}
                >
                  <span className="truncate grow" title={name}>
                    {name}
                  </span>
                  <span className={count > 0 ? styles.differs : 'caption'}>{summary}</span>
                </button>
              </li>
            );
          })}
        </ul>
      </div>
      {view}
    </div>
  );
}
