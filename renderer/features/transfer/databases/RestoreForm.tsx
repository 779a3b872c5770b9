import { type ReactNode, useState } from 'react';
import type {
  CollectionEntry,
  RestoreOrigin,
  RestorePlans,
  UndoForecast,
} from '../../../../core/contract';
import { RESTORE_MODES, type RestoreMode } from '../../../../core/transfer';
import { NO_UNDO } from '../../../../core/writes/no-undo';
import { call } from '../../../state/api';
import { useConnection } from '../../../state/connections';
import type { DatabaseScope } from '../../../state/screens';
import { RetryButton } from '../../../ui/Button';
import { Field, Segmented, TextInput } from '../../../ui/Controls';
import { ErrorNotice, Spinner } from '../../../ui/Feedback';
import { formatCount, plural } from '../../../ui/format';
import { TargetLine } from '../../../widgets/ConnectionMarks';
import { UndoPromise } from '../../../widgets/UndoPromise';
import { PlaceFields, useIsOpen } from '../PlaceFields';
import { SelectField } from '../SelectField';
import shared from '../Transfer.module.css';
import { TransferDialog, type TransferRunner } from '../TransferDialog';
import { READ_ONLY } from '../use-load-destination';
import { CollectionTable } from './CollectionTable';
import styles from './Databases.module.css';
import { EFFECT_HEADINGS, EffectCells, RestoreChanges } from './RestoreEffect';
import { finishSync } from './SyncReport';
import { useTicks } from './use-collections';
import { type PlannedRestore, sumEffect, useRestorePlans } from './use-restore-plans';

const MOST_CAVEATS = 3;
const VIEWS = [
  { value: 'counts', label: 'Counts' },
  { value: 'changes', label: 'Changes' },
] as const;

interface RestoreFormProps {
  readonly title: string;
  readonly verb: 'Restore' | 'Copy';
  /** Undefined while there is nothing to restore from. */
  readonly from: RestoreOrigin | undefined;
  readonly collections: readonly CollectionEntry[] | undefined;
  readonly to: DatabaseScope;
  readonly onMove: (to: DatabaseScope) => void;
  /** Names the source. */
  readonly header: ReactNode;
  /** Stands in for the table while there are no collections. */
  readonly placeholder: ReactNode;
  readonly onClose: () => void;
}

function foreseeUndo({ collections, undoRoom }: RestorePlans, mode: RestoreMode): UndoForecast {
  const caveats = [...new Set(collections.flatMap(({ caveat }) => caveat ?? []))];
  const unshown = caveats.splice(MOST_CAVEATS).length;
  if (unshown > 0)
    caveats.push(`To see ${plural(unshown, 'more warning')}, untick some collections.`);
  // An index that deletes documents matters all the more when there is no undo.
  if (undoRoom === undefined) return { noUndo: [NO_UNDO.off, ...caveats].join(' ') };
  if (sumEffect(collections, mode).journalBytes > undoRoom)
    return { noUndo: [NO_UNDO.tooMuch, ...caveats].join(' ') };
  return {
    partialUndo: caveats.join(' ') || undefined,
    weaker: collections.find(({ weaker }) => weaker)?.weaker,
  };
}

/** A restore and a copy of a database differ only in where their collections come from. */
export function RestoreForm(props: RestoreFormProps): ReactNode {
  const { title, verb, from, collections, to, onMove, header, placeholder, onClose } = props;
  const { connectionId, database } = to;
  const [mode, setMode] = useState<RestoreMode>('add');
  const [view, setView] = useState<'counts' | 'changes'>('counts');
  const [typed, setTyped] = useState('');
  const { production = false, readOnly } = useConnection(connectionId) ?? {};
  const isOpen = useIsOpen(connectionId);
  const ticks = useTicks(collections);
  const planned = useRestorePlans(
    from,
    isOpen && database ? { connectionId, database } : undefined,
    ticks.ticked,
  );
  const { plans } = planned;
  const going = plans?.collections.filter(({ obstacle }) => !obstacle) ?? [];
  const effect = sumEffect(going, mode);
  const forecast = plans && foreseeUndo(plans, mode);
  const target = { connectionId, database, collection: '*' };

  const run = async (running: TransferRunner): Promise<boolean> => {
    if (!from) return false;
    const input = {
      connectionId,
      database,
      from,
      collections: going.map(({ name }) => name),
      mode,
      typed,
      confirmedDeletes: effect.remove,
      confirmedReplacements: effect.replace,
      confirmedStructures: going.map(({ structureDigest }) => structureDigest),
      expected: effect.add + effect.replace + effect.remove,
      withoutUndo: forecast?.noUndo !== undefined,
    };
    const label = `${verb === 'Copy' ? 'Copying' : 'Restoring'} into ${database}`;
    const outcome = await running.watch(label, (job) => call('restore/run', input, job));
    const isDone = finishSync(
      outcome,
      { target, verb: verb === 'Copy' ? 'Copied' : 'Restored' },
      running.isOpen(),
    );
    if (!isDone) planned.reload();
    return isDone;
  };

  return (
    <TransferDialog
      title={title}
      jobKey={`restore ${JSON.stringify([connectionId, database])}`}
      width={860}
      action={verb}
      danger={production || effect.remove > 0}
      ready={going.length > 0 && !planned.busy && !readOnly && (!production || typed === database)}
      footnote={
        isOpen
          ? database && (
              <>
                Into <TargetLine target={target} />
              </>
            )
          : 'That connection is not open.'
      }
      run={run}
      onClose={onClose}
    >
      {header}
      <div className={styles.fields}>
        <PlaceFields
          place={to}
          labels={['To the connection', 'Database']}
          focus={verb === 'Copy' ? 'database' : undefined}
          onChange={onMove}
        />
        <SelectField
          label="If a collection exists"
          labels={RESTORE_MODES}
          value={mode}
          onChange={setMode}
        />
        {production && (
          <Field label={`Type ${database} to confirm`}>
            <TextInput mono value={typed} onChange={setTyped} />
          </Field>
        )}
      </div>
      <div className={shared.preview} aria-busy={planned.busy}>
        {!collections?.length && placeholder}
        {collections?.[0] && view === 'changes' && <RestoreChanges plans={going} mode={mode} />}
        {collections?.[0] && view === 'counts' && (
          <CollectionTable
            collections={collections}
            {...ticks}
            headings={EFFECT_HEADINGS}
            cells={(name) => (
              <EffectCells plan={plans?.collections.find((one) => one.name === name)} mode={mode} />
            )}
          />
        )}
      </div>
      {collections?.[0] && (
        <div className={`row ${styles.totals}`}>
          <PlanStatus planned={planned}>
            {`${formatCount(effect.add)} to add, ${formatCount(effect.replace)} to replace and ${formatCount(effect.remove)} to delete`}
          </PlanStatus>
          <Segmented label="Show" value={view} options={VIEWS} onChange={setView} />
        </div>
      )}
      {readOnly && <ErrorNotice error={READ_ONLY} />}
      {planned.error && (
        <ErrorNotice error={planned.error} actions={<RetryButton onClick={planned.reload} />} />
      )}
      {forecast && going.length > 0 && !readOnly && <UndoPromise {...forecast} />}
    </TransferDialog>
  );
}

function PlanStatus({
  planned,
  children,
}: {
  readonly planned: PlannedRestore;
  readonly children: string;
}): ReactNode {
  const { plans, busy, progress } = planned;
  const read = progress.done
    ? `: ${progress.message}, ${formatCount(progress.done)} documents`
    : '';
  return (
    <p className="row grow" role="status">
      {busy && !plans && (
        <>
          <Spinner />{' '}
          <span className="caption truncate">Comparing with what is stored now{read}</span>
        </>
      )}
      {plans && children}
    </p>
  );
}
