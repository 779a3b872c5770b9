import { ChartColumn, MapPin, SearchX, X } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { type BsonDocument, doc } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { resultMeanings } from '../../../core/pipeline/result-meanings';
import { call, reportError } from '../../state/api';
import { useCommand } from '../../state/commands';
import { useMeanings } from '../../state/meanings/store';
import { ResultSet, useResults } from '../../state/result-set';
import { type PicturedResults, showDialog } from '../../state/screens';
import { pipelineSeeker } from '../../state/seek-rows';
import { encodePipeline, type ReadyPipeline } from '../../state/tab/pipeline';
import { Button, IconButton } from '../../ui/Button';
import { EmptyState } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { ReadOnlyResults } from '../../widgets/results/ReadOnlyResults';
import { useSorting } from '../../widgets/results/use-sorting';
import { RunTime, StatusItems } from '../../widgets/StatusItems';

interface PipelineResultsProps {
  readonly target: Target;
  /** A new object runs the pipeline again. */
  readonly run: ReadyPipeline;
  /** Whether the pipeline has been edited since it ran. */
  readonly isStale: boolean;
  readonly onNarrow: PicturedResults['onNarrow'];
  readonly onClose: () => void;
}

export function PipelineResults({
  target,
  run,
  isStale,
  onNarrow,
  onClose,
}: PipelineResultsProps): ReactNode {
  // A click on a header sorts this run's results, and leaves the pipeline as it is.
  const [sorted, setSorted] = useState<{ run: ReadyPipeline; keys: BsonDocument }>();
  const keys = sorted?.run === run && sorted.keys.fields.length > 0 ? sorted.keys : undefined;
  const sorting = useSorting(
    keys,
    useCallback((next) => setSorted({ run, keys: next }), [run]),
  );
  const results = useMemo(() => {
    const pipeline = keys ? { ...run, stages: [...run.stages, doc({ $sort: keys })] } : run;
    return new ResultSet(
      (cursorId, signal) =>
        call('cursors/aggregate', { ...target, cursorId, ...encodePipeline(pipeline) }, { signal }),
      pipelineSeeker(target, pipeline),
    );
  }, [target, run, keys]);
  useResults(results);
  const stored = useMeanings(target);
  const meaningAt = useMemo(() => stored && resultMeanings(run.stages, stored), [run, stored]);
  const isExact = results.complete || results.total?.estimated === false;
  const stop = results.isBusy ? (): void => results.stop() : undefined;
  useCommand('stop', stop);
  const picture = (dialog: 'chart' | 'map'): void =>
    void showDialog(dialog, { target, pipeline: run, onNarrow });
  useCommand('chartResults', () => picture('chart'));
  useCommand('mapResults', () => picture('map'));
  return (
    <>
      <ReadOnlyResults
        {...sorting}
        label="Results"
        results={results}
        meaningAt={meaningAt}
        empty={<EmptyState icon={SearchX} title="The pipeline gives no documents" />}
        tools={
          <>
            {stop && (
              <Button small onClick={stop}>
                Stop
              </Button>
            )}
            <Button
              small
              variant="quiet"
              icon={ChartColumn}
              collapsible
              onClick={() => picture('chart')}
            >
              Chart
            </Button>
            <Button small variant="quiet" icon={MapPin} collapsible onClick={() => picture('map')}>
              Map
            </Button>
            <IconButton small icon={X} label="Close the results" onClick={onClose} />
          </>
        }
      />
      {results.elapsedMs !== undefined && (
        <StatusItems>
          <span>
            {!isExact && 'at least '}
            {plural(results.length, 'result')}
          </span>
          {!isExact && !results.isBusy && !isStale && (
            <Button small variant="quiet" onClick={() => results.measure().catch(reportError)}>
              Count exactly
            </Button>
          )}
          <RunTime elapsedMs={results.elapsedMs} source="pipeline" isStale={isStale} />
        </StatusItems>
      )}
    </>
  );
}
