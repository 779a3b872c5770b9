import { Eye, EyeOff, Plus, RefreshCw, Trash2 } from 'lucide-react';
import { type ReactNode, useCallback, useEffect } from 'react';
import { asString, decodeStored, getField } from '../../../core/bson';
import type { IndexInfo, Tab, Target } from '../../../core/contract';
import { listIndexProperties, readIndexKeys } from '../../../core/indexes';
import { printDocument } from '../../../core/syntax';
import { call } from '../../state/api';
import { useCollectionKind } from '../../state/catalog';
import { useCommand } from '../../state/commands';
import { useConnection } from '../../state/connections';
import { type Job, reportFailure, runCommandJob, useJobGroup } from '../../state/jobs';
import { announceChange, isWithin, onDataChanged } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { buildGroup } from '../../state/writes/index-builds';
import { showReceipt } from '../../state/writes/receipt';
import { Button, IconButton } from '../../ui/Button';
import { Badge, EmptyState, ErrorState, Notice, ProgressBar } from '../../ui/Feedback';
import { formatBytes, formatCount, formatPeriodSince, plural } from '../../ui/format';
import table from '../../ui/Table.module.css';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { Highlighted } from '../../widgets/code/Code';
import { allowedOnProduction, confirmAction } from '../../widgets/confirm';
import { ConnectionUndoPromise } from '../../widgets/UndoPromise';
import { createIndex } from './CreateIndexDialog';

export function IndexesSection({ tab: { target } }: { readonly tab: Tab }): ReactNode {
  return useCollectionKind(target) === 'view' ? (
    <EmptyState
      icon={Eye}
      title="A view has no indexes"
      detail="It uses those of the collection behind it."
    />
  ) : (
    <IndexList target={target} />
  );
}

function IndexList({ target }: { readonly target: Target }): ReactNode {
  const readOnly = useConnection(target.connectionId)?.readOnly ?? false;
  const {
    value: indexes,
    error,
    reload,
  } = useLoaded(useCallback((signal) => call('indexes/list', target, { signal }), [target]));
  const builds = useJobGroup(buildGroup(target));
  useCommand('refresh', reload);
  useEffect(() => onDataChanged((scope) => isWithin(target, scope) && reload()), [target, reload]);
  const totalBytes = indexes?.reduce((sum, { bytes = 0 }) => sum + bytes, 0);
  return (
    <div className="pane">
      <div className="toolbar">
        <span className="caption grow">
          {indexes &&
            `${plural(indexes.length, 'index', 'indexes')}${totalBytes ? `, ${formatBytes(totalBytes)}` : ''}`}
        </span>
        <IconButton icon={RefreshCw} label="Refresh" keys="F5" onClick={reload} />
        <Button
          variant="primary"
          icon={Plus}
          disabled={readOnly || error !== undefined}
          onClick={() => createIndex(target)}
        >
          New index
        </Button>
      </div>
      {builds.map((build) => (
        <BuildProgress key={build.key} build={build} />
      ))}
      {error && <ErrorState error={error} />}
      {!error && !indexes && <EmptyState title="Reading indexes" />}
      {!error && indexes && (
        <div className="scroll">
          <table className={table.table} aria-label="Indexes">
            <thead>
              <tr>
                <th>Name</th>
                <th>Keys</th>
                <th>Properties</th>
                <th className={table.number}>Size</th>
                <th className={table.number}>Times used</th>
                <th className={table.number}>Actions</th>
              </tr>
            </thead>
            <tbody>
              {indexes.map((index, position) => {
                const key = `${position}`;
                return <IndexRow key={key} index={index} target={target} readOnly={readOnly} />;
              })}
            </tbody>
          </table>
        </div>
      )}
    </div>
  );
}

function BuildProgress({
  build: { label, progress, stopping, stop },
}: {
  readonly build: Job;
}): ReactNode {
  return (
    <Notice
      flush
      tone="info"
      actions={
        <Button small busy={stopping} onClick={stop}>
          Stop the build
        </Button>
      }
    >
      {label}
      {progress.total
        ? `: ${progress.message ?? 'working'}, ${formatCount(progress.done ?? 0)} of ${formatCount(progress.total)}`
        : ''}
      <ProgressBar label="Index build" {...progress} />
    </Notice>
  );
}

interface IndexRowProps {
  readonly index: IndexInfo;
  readonly target: Target;
  readonly readOnly: boolean;
}

function IndexRow({
  index: { specification: stored, bytes, uses },
  target,
  readOnly,
}: IndexRowProps): ReactNode {
  const specification = decodeStored(stored);
  const name = asString(getField(specification, 'name')) ?? '';
  const properties = listIndexProperties(specification);
  const hidden = properties.some(({ label }) => label === 'Hidden');
  // A clustered index is the collection's own order, whatever its name.
  const disabled =
    readOnly || name === '_id_' || getField(specification, 'clustered') !== undefined;
  const announce = (): void => announceChange(target, { keepsDocuments: true });
  const toggleHidden = async (): Promise<void> => {
    const question = {
      title: `Hide the index ${name}?`,
      action: 'Hide',
      consequence: 'Queries that use it get slower at once, and those that name it in a hint fail.',
    };
    if (!hidden && !(await allowedOnProduction(target, question))) return;
    const label = `${hidden ? 'Unhiding' : 'Hiding'} ${name}`;
    runCommandJob(label, target, () =>
      call('indexes/hide', { ...target, name, hidden: !hidden }),
    ).then(announce, (error: unknown) => reportFailure(label, error));
  };
  const drop = (): Promise<unknown> =>
    confirmAction({
      title: `Drop the index ${name}?`,
      action: 'Drop',
      danger: true,
      mustType: target.collection,
      children: (
        <>
          <TargetLine target={target} />
          <p>
            Queries that use it get slower, and building it again takes time. To see the effect
            first, hide it instead.
          </p>
          <ConnectionUndoPromise connectionId={target.connectionId} />
        </>
      ),
      run: async () => {
        const receipt = await runCommandJob(`Dropping ${name}`, target, () =>
          call('indexes/drop', { ...target, name }),
        );
        announce();
        showReceipt(`Dropped the index ${name}.`, receipt);
      },
    });
  return (
    <tr className={hidden ? 'muted' : undefined}>
      <th scope="row" className="selectable">
        {name}
      </th>
      <td className="selectable">
        <code>
          <Highlighted text={printDocument(readIndexKeys(specification), 'shell', { indent: 0 })} />
        </code>
      </td>
      <td>
        <span className="row" style={{ flexWrap: 'wrap', gap: 4 }}>
          {properties.map(({ label, detail }) => (
            <Badge key={label} title={detail} tone={label === 'Hidden' ? 'warning' : 'info'}>
              {label}
            </Badge>
          ))}
        </span>
      </td>
      <td className={table.number}>{bytes === undefined ? 'unknown' : formatBytes(bytes)}</td>
      <td className={table.number}>
        {uses ? formatCount(uses.count) : 'unknown'}{' '}
        {uses && <span className="muted">{formatPeriodSince(uses.since)}</span>}
      </td>
      <td className={table.number}>
        <IconButton
          small
          icon={hidden ? Eye : EyeOff}
          label={hidden ? `Unhide ${name}` : `Hide ${name} from queries`}
          disabled={disabled}
          onClick={toggleHidden}
        />
        <IconButton small icon={Trash2} label={`Drop ${name}`} disabled={disabled} onClick={drop} />
      </td>
    </tr>
  );
}
