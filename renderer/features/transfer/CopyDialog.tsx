import { type ReactNode, useCallback, useId, useMemo, useState } from 'react';
import type { CollectionStats, Target } from '../../../core/contract';
import { KIND_LIMITS } from '../../../core/writes/collection-kinds';
import { call } from '../../state/api';
import { connectOrAsk } from '../../state/connection-actions';
import { useConnections } from '../../state/connections';
import type { TransferSource } from '../../state/screens';
import { targetKey } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { Field, TextInput } from '../../ui/Controls';
import { Notice } from '../../ui/Feedback';
import { changesStored, EffectPane, TypeWarning, useLoadEffect } from './LoadEffect';
import { Destination, LoadSettings } from './LoadSettings';
import { finishLoad } from './outcome';
import { SelectField } from './SelectField';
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
  const connections = useConnections().all;
  const { rows, ...from } = toRequestSource(offer);
  const [target, setTarget] = useState<Target>({ ...from, collection: `${from.collection}_copy` });
  const { connectionId } = target;
  const isOpen = connections.find(({ id }) => id === connectionId)?.state.status === 'open';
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
      <DestinationFields target={target} isOpen={isOpen} setTarget={setTarget} />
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

interface DestinationFieldsProps {
  readonly target: Target;
  readonly isOpen: boolean;
  readonly setTarget: (target: Target) => void;
}

function DestinationFields({ target, isOpen, setTarget }: DestinationFieldsProps): ReactNode {
  const { connectionId } = target;
  const connections = useConnections().all;
  const databases = useLoaded(
    useCallback(
      async (signal: AbortSignal): Promise<string[]> =>
        isOpen ? call('databases/list', { connectionId }, { signal }) : [],
      [connectionId, isOpen],
    ),
  ).value;
  const list = useId();
  const chooseConnection = (id: string): void => {
    const connection = connections.find((other) => other.id === id);
    if (connection && connection.state.status !== 'open') void connectOrAsk(connection);
    setTarget({ ...target, connectionId: id });
  };
  return (
    <>
      <div className={`${styles.settings} ${styles.wide}`}>
        <SelectField
          label="To the connection"
          labels={Object.fromEntries(connections.map(({ id, name }) => [id, name]))}
          value={connectionId}
          onChange={chooseConnection}
        />
        <Field label="Database">
          <TextInput
            mono
            list={list}
            value={target.database}
            onChange={(database) => setTarget({ ...target, database })}
          />
        </Field>
        <Field label="Collection">
          <TextInput
            mono
            autoFocus
            value={target.collection}
            onChange={(collection) => setTarget({ ...target, collection })}
          />
        </Field>
      </div>
      <datalist id={list}>
        {databases?.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </>
  );
}
