import { SearchX, X } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import type { Target } from '../../../core/contract';
import { call } from '../../state/api';
import { useCommand } from '../../state/commands';
import { ResultSet, useResults } from '../../state/result-set';
import { encodePipeline, type ReadyPipeline } from '../../state/tab/pipeline';
import { Button, IconButton } from '../../ui/Button';
import { EmptyState } from '../../ui/Feedback';
import { formatDuration, plural } from '../../ui/format';
import { ReadOnlyResults } from '../../widgets/results/ReadOnlyResults';
import { StatusItems } from '../../widgets/StatusItems';

interface PipelineResultsProps {
  readonly target: Target;
  /** A new object runs the pipeline again. */
  readonly run: ReadyPipeline;
  readonly onClose: () => void;
}

export function PipelineResults({ target, run, onClose }: PipelineResultsProps): ReactNode {
  const results = useMemo(
    () =>
      new ResultSet((cursorId, signal) =>
        call('cursors/aggregate', { ...target, cursorId, ...encodePipeline(run) }, { signal }),
      ),
    [target, run],
  );
  useResults(results);
  const stop = results.loading ? (): void => results.stop() : undefined;
  useCommand('stop', stop);
  return (
    <>
      <ReadOnlyResults
        label="Results"
        results={results}
        empty={<EmptyState icon={SearchX} title="The pipeline gives no documents" />}
        tools={
          <>
            {stop && (
              <Button small onClick={stop}>
                Stop
              </Button>
            )}
            <IconButton small icon={X} label="Close the results" onClick={onClose} />
          </>
        }
      />
      {results.elapsedMs !== undefined && (
        <StatusItems>
          <span>
            {!results.complete && 'at least '}
            {plural(results.count, 'result')}
          </span>
          <span title="Time to the first rows">{formatDuration(results.elapsedMs)}</span>
        </StatusItems>
      )}
    </>
  );
}
