import { type ReactNode, useCallback, useMemo, useState } from 'react';
import type { CollectionStats, Target } from '../../../core/contract';
import { KIND_LIMITS } from '../../../core/writes/collection-kinds';
import { call } from '../../state/api';
import type { TransferSource } from '../../state/screens';
import { targetKey } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { Notice } from '../../ui/Feedback';
import { changesStored, EffectPane, TypeWarning, useLoadEffect } from './LoadEffect';
import { Destination, LoadSettings } from './LoadSettings';
import { finishLoad } from './outcome';
import { PlaceFields, useIsOpen } from './PlaceFields';
import { SourceLine, toRequestSource, useSourceCount } from './SourceLine';
import styles from './Transfer.module.css';
import { TransferDialog, type TransferRunner } from './TransferDialog';
import { useLoadDestination } from './use-load-destination';

export function CopyDialog({
  offer,
  onClose,
}: {
  readonly offer: TransferSource;
  readonly onClose: () => void;
}): ReactNode {
  const { rows, ...from } = toRequestSource(offer);
  const [target, setTarget] = useState<Target>({ ...from, collection: `${from.collection}_copy` });
  const isOpen = useIsOpen(target.connectionId);
  const count = useSourceCount(offer);
  const stats = useLoaded(
    useCallback(
      (signal: AbortSignal): Promise<CollectionStats> =>
        call('collections/stats', toRequestSource(offer), { signal }),
      [offer],
    ),
  ).value;
  const encryption = useLoaded(
    useCallback(
      (signal: AbortSignal): Promise<boolean> =>
        call('collections/is-encrypted', toRequestSource(offer), { signal }),
      [offer],
    ),
  );

  const share = count && stats?.documents ? count.value / stats.documents : 1;
  // Until the connection is open there is nothing to ask it.
  const load = useLoadDestination(
    { ...target, database: isOpen ? target.database : '' },
    (stats?.dataBytes ?? 0) * share,
  );
  const effect = useLoadEffect(
    load,
    useMemo(() => toRequestSource(offer), [offer]),
  );
  const hasStructure = !('stages' in rows);

  const run = async (running: TransferRunner): Promise<boolean> => {
    if (!load.request) return false;
    const withStructure = hasStructure && load.form.withStructure && load.plan?.empty === true;
    const options = { ...load.request.options, withStructure };
    const input = {
      ...load.request,
      options,
      source: toRequestSource(offer),
      expected: count?.value,
    };
    const outcome = await running.watch(`Copying ${from.collection}`, (job) =>
      call('transfer/copy', input, job),
    );
    return finishLoad(outcome, { target, verb: 'Copied', place: 'Document' }, running.isOpen());
  };

  return (
    <TransferDialog
      title={`Copy ${from.collection}`}
      jobKey={`copy ${targetKey(from)} ${targetKey(target)}`}
      width={640}
      action="Copy"
      danger={load.production}
      ready={load.request !== undefined && !encryption.busy && !effect.busy}
      footnote={isOpen ? <Destination load={load} /> : 'That connection is not open.'}
      run={run}
      onClose={onClose}
    >
      <SourceLine offer={offer} count={count} />
      <div className={`${styles.settings} ${styles.wide}`}>
        <PlaceFields
          place={target}
          labels={['To the connection', 'Database', 'Collection']}
          focus="collection"
          onChange={setTarget}
        />
      </div>
      <LoadSettings load={load} hasStructure={hasStructure} />
      <TypeWarning effect={effect.value} />
      {changesStored(load) && (
        <div className={`${styles.preview} ${styles.short}`}>
          <EffectPane effect={effect} />
        </div>
      )}
      {encryption.value && <Notice tone="warning">{KIND_LIMITS.encryptedCopy}</Notice>}
    </TransferDialog>
  );
}
