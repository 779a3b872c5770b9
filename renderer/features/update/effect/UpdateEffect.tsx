import { CircleStop, Eye, Play, RefreshCw } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import type { Target } from '../../../../core/contract';
import type { UpdateCommand } from '../../../../core/update/command';
import { reportError } from '../../../state/api';
import { useCollectionKind } from '../../../state/catalog';
import { useCommand } from '../../../state/commands';
import { useConnection } from '../../../state/connections';
import { useJob } from '../../../state/jobs';
import {
  dismissResult,
  runUpdate,
  updateJobKey,
  useUpdateResult,
} from '../../../state/writes/run-update';
import { useUndone } from '../../../state/writes/undo';
import { Button, IconButton } from '../../../ui/Button';
import { EmptyState, Notice, Spinner } from '../../../ui/Feedback';
import { formatCount } from '../../../ui/format';
import { JobProgress } from '../../../widgets/JobProgress';
import styles from './Effect.module.css';
import { PreviewPane } from './PreviewPane';
import { ResultPane } from './ResultPane';
import { useCommandKey, useStableByKey, useUpdateForecast } from './use-update-forecast';

interface UpdateEffectProps {
  readonly target: Target;
  readonly command: UpdateCommand | undefined;
  /** Why the command is not ready. Nothing is previewed or run meanwhile. */
  readonly blockedBy?: string | undefined;
  /** Called when the user asks for a new preview. */
  readonly onRefresh?: () => void;
}

const REFRESH = { icon: RefreshCw, label: 'Preview again', keys: 'CmdOrCtrl+Enter' };
const STOP = { icon: CircleStop, label: 'Stop previewing', keys: 'CmdOrCtrl+.' };

/** What an update would do, the button that runs it, and then what it did. */
export function UpdateEffect({
  target,
  command: given,
  blockedBy,
  onRefresh,
}: UpdateEffectProps): ReactNode {
  const ready = blockedBy ? undefined : given;
  const command = useStableByKey(ready, useCommandKey(ready));
  const job = useJob(updateJobKey(target));
  const last = useUpdateResult(target);
  const undone = useUndone((all) => all[last?.outcome.undoId ?? '']);
  const result = undone ? undefined : last;
  // biome-ignore lint/correctness/useExhaustiveDependencies: a changed command outdates the result
  useEffect(() => dismissResult(target), [command]);
  const previewed = job || result ? undefined : command;
  const effect = useUpdateForecast(target, previewed);
  const { matched, busy } = effect;
  const refresh = (): void => {
    onRefresh?.();
    if (result) dismissResult(target);
    else effect.reload();
  };
  useCommand('run', refresh);
  useCommand('refresh', refresh);
  useCommand('stop', job?.stop ?? (busy ? effect.stop : undefined));

  const readOnly = useConnection(target.connectionId)?.readOnly;
  const isView = useCollectionKind(target) === 'view';
  const locked =
    (readOnly && 'This connection is read-only.') || (isView && 'A view is read-only.');
  const run = (): void => void (command && runUpdate(target, command).catch(reportError));
  return (
    <section aria-label="Effect" className="pane">
      <div className="toolbar">
        <h2 className="heading">{result ? 'Result' : 'Effect'}</h2>
        <span className="row grow caption" role="status">
          {busy && <Spinner />}
          <span className="truncate">
            {matched !== undefined && `${formatCount(matched)} matched`}
          </span>
        </span>
        {result ? (
          <Button small variant="quiet" icon={Eye} onClick={refresh}>
            Preview again
          </Button>
        ) : (
          <IconButton
            small
            {...(busy ? { ...STOP, onClick: effect.stop } : { ...REFRESH, onClick: refresh })}
            disabled={!previewed}
          />
        )}
        <Button
          small
          variant="primary"
          icon={Play}
          title={locked || blockedBy}
          disabled={!command || Boolean(locked) || job !== undefined}
          onClick={run}
        >
          Run update…
        </Button>
      </div>
      {locked && (
        <Notice flush tone="info">
          {locked}
        </Notice>
      )}
      {job && (
        <div className={styles.running}>
          <JobProgress job={job} />
        </div>
      )}
      {!job && result && <ResultPane result={result} />}
      {previewed && <PreviewPane command={previewed} effect={effect} />}
      {!job && !result && !command && (
        <EmptyState
          icon={Eye}
          title="No preview yet"
          detail={blockedBy ?? 'Add a change to see what it does, before anything is written.'}
        />
      )}
    </section>
  );
}
