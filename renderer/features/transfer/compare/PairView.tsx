import { CircleCheck } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import type { ComparedPair, SyncChoice } from '../../../../core/contract';
import {
  DIFFERENCE_KINDS,
  type DifferenceKind,
  otherSide,
  type StructureDifference,
} from '../../../../core/transfer';
import { Checkbox, Segmented, toOptions } from '../../../ui/Controls';
import { EmptyState } from '../../../ui/Feedback';
import { formatCount, plural } from '../../../ui/format';
import styles from './Compare.module.css';
import { DifferenceList } from './DifferenceList';
import { FieldDifferences } from './FieldDifferences';
import { countStructure } from './selection';

const STRUCTURE_TITLES: Record<StructureDifference['about'], string> = {
  index: 'Index',
  validator: 'Validation rules',
  view: 'Definition of the view',
  options: 'Options, which a sync cannot change',
};

interface PairViewProps {
  readonly comparison: string;
  readonly pair: ComparedPair;
  readonly choice: SyncChoice;
  readonly onChoose: (choice: SyncChoice) => void;
}

function StructureView({
  pair: { structure, absent },
  choice,
  onChoose,
}: PairViewProps): ReactNode {
  return (
    <section aria-label="Structure" tabIndex={0} className={styles.detail}>
      <div className={`row ${styles.listBar}`}>
        <Checkbox
          checked={choice.structure}
          onChange={(checked) => onChoose({ ...choice, structure: checked })}
        >
          Sync these too
        </Checkbox>
      </div>
      {absent && (
        <p className={`caption ${styles.explanation}`}>
          It exists only on the {otherSide(absent)}.
        </p>
      )}
      {structure.map(({ about, name, left, right }) => {
        const title = `${STRUCTURE_TITLES[about]} ${name ?? ''}`.trim();
        return (
          <Fragment key={title}>
            <h3 className={styles.explanation}>{title}</h3>
            <FieldDifferences label={title} left={left} right={right} />
          </Fragment>
        );
      })}
    </section>
  );
}

/** All that differs between two collections. */
export function PairView(props: PairViewProps): ReactNode {
  const { comparison, pair, choice, onChoose } = props;
  const counts = { ...pair.counts, structure: countStructure(pair) };
  const views = toOptions({ ...DIFFERENCE_KINDS, structure: 'Structure' })
    .filter(({ value }) => counts[value] > 0)
    .map(({ value, label }) => ({ value, label: `${label}: ${formatCount(counts[value])}` }));
  const [view, setView] = useState<DifferenceKind | 'structure' | undefined>(views[0]?.value);
  if (!view)
    return (
      <EmptyState
        icon={CircleCheck}
        title="No differences"
        detail={
          // The documents of a database's views are not compared, so none are counted.
          counts.same === 0
            ? 'Both sides are defined alike, and store no documents of their own.'
            : `Both sides have the same ${plural(counts.same, 'document')}, and the same indexes and rules.`
        }
      />
    );
  return (
    <div className={styles.pair}>
      <div className={`row ${styles.kinds}`}>
        <Segmented label="Kind of difference" value={view} options={views} onChange={setView} />
        <span className="grow" />
        <span className="caption">{formatCount(counts.same)} the same</span>
      </div>
      {view === 'structure' ? (
        <StructureView {...props} />
      ) : (
        <DifferenceList
          key={view}
          comparison={comparison}
          pair={choice.pair}
          kind={view}
          total={counts[view]}
          selection={view === 'unpaired' ? undefined : choice[view]}
          onSelect={(selection) => onChoose({ ...choice, [view]: selection })}
        />
      )}
    </div>
  );
}
