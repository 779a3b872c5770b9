import type { ReactNode } from 'react';
import type { RestorePlan } from '../../../../core/contract';
import {
  describeAlignment,
  type RestoreMode,
  type StructureDifference,
} from '../../../../core/transfer';
import { useSettings } from '../../../state/settings';
import { classes } from '../../../ui/classes';
import { formatCount, plural } from '../../../ui/format';
import tables from '../../../ui/Table.module.css';
import { DocumentChanges } from '../../../widgets/values/DocumentChanges';
import shared from '../Transfer.module.css';
import styles from './Databases.module.css';
import { replacesChanged, sumEffect } from './use-restore-plans';

export const EFFECT_HEADINGS = (
  <>
    {['Add', 'Replace', 'Delete', 'Keep'].map((heading) => (
      <th key={heading} className={tables.number}>
        {heading}
      </th>
    ))}
    <th>Also</th>
  </>
);

const isWritten = ({ about, right }: StructureDifference, mode: RestoreMode): boolean =>
  about !== 'options' && (mode === 'match' || (about === 'index' && !right));

function describeStructure({ exists, structure }: RestorePlan, mode: RestoreMode): string {
  const written = structure.filter((one) => isWritten(one, mode));
  const indexes = (passes: (one: StructureDifference) => unknown): number =>
    written.filter((one) => one.about === 'index' && passes(one)).length;
  const [built, dropped] = [indexes(({ left }) => left), indexes(({ left }) => !left)];
  const kept = structure.filter((one) => !isWritten(one, mode) && one.left);
  const parts = [
    !exists && 'create it',
    built > 0 && `build ${plural(built, 'index', 'indexes')}`,
    dropped > 0 && `drop ${plural(dropped, 'index', 'indexes')}`,
    ...written.map(
      ({ about }) => about !== 'index' && `replace its ${about === 'view' ? 'definition' : about}`,
    ),
    ...new Set(kept.map(({ about }) => `keep its own ${about === 'view' ? 'definition' : about}`)),
  ];
  return parts
    .filter(Boolean)
    .join(', ')
    .replace(/^./, (letter) => letter.toUpperCase());
}

interface EffectCellsProps {
  readonly plan: RestorePlan | undefined;
  readonly mode: RestoreMode;
}

export function EffectCells({ plan, mode }: EffectCellsProps): ReactNode {
  if (!plan || plan.obstacle)
    return (
      <td colSpan={5} className={styles.obstacle}>
        {plan && `Left out. ${plan.obstacle}`}
      </td>
    );
  const { add, replace, remove, keep } = sumEffect([plan], mode);
  return (
    <>
      {Object.entries({ add, replace, remove, keep }).map(([name, count]) => (
        <td
          key={name}
          className={classes(
            tables.number,
            count === 0 && 'muted',
            name === 'remove' && count > 0 && styles.loss,
          )}
        >
          {count === 0 ? '–' : formatCount(count)}
        </td>
      ))}
      <td className="muted">{describeStructure(plan, mode)}</td>
    </>
  );
}

/** The changes to what exists already: to indexes and validators, and the first few to documents. */
export function RestoreChanges({
  plans,
  mode,
}: {
  readonly plans: readonly RestorePlan[];
  readonly mode: RestoreMode;
}): ReactNode {
  const display = useSettings();
  const changing = plans
    .filter(({ exists, obstacle }) => exists && !obstacle)
    .map((plan) => ({
      name: plan.name,
      actions: describeAlignment(
        plan.name,
        plan.structure.filter((one) => isWritten(one, mode)),
      ),
      sample: replacesChanged(plan, mode) ? plan.sample : [],
    }))
    .filter(({ actions, sample }) => actions.length + sample.length > 0);
  return (
    <section
      aria-label="Changes"
      tabIndex={0}
      className={`stack ${shared.scroller} ${shared.effect}`}
    >
      {changing.length === 0 && (
        <p className="caption">No stored document is replaced, and no index or rule changes.</p>
      )}
      {changing.slice(0, 50).map(({ name, actions, sample }) => (
        <div key={name} className={`stack ${styles.changes}`}>
          <h3 className="heading">{name}</h3>
          {actions.length > 0 && <p className="caption">{actions.join(' ')}</p>}
          <DocumentChanges label={`First changes to ${name}`} changes={sample} display={display} />
        </div>
      ))}
    </section>
  );
}
