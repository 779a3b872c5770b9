import { CircleCheck, ShieldCheck } from 'lucide-react';
import { type ReactNode, useCallback, useMemo } from 'react';
import { type BsonDocument, doc, encode } from '../../../core/bson';
import type { FindQuery, Target } from '../../../core/contract';
import { call } from '../../state/api';
import { ResultSet, useResults } from '../../state/result-set';
import { useLoaded } from '../../state/use-request';
import { useSettled } from '../../state/use-settled';
import { Button } from '../../ui/Button';
import { Badge, EmptyState } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { ReadOnlyResults } from '../../widgets/results/ReadOnlyResults';

const TIME_LIMIT_MS = 15_000;

/** The stored documents that the validator, as typed, would reject. */
export function FailingDocuments({
  target,
  validator,
}: {
  readonly target: Target;
  readonly validator: BsonDocument | undefined;
}): ReactNode {
  const settled = useSettled(validator);
  const query = useMemo(
    () =>
      settled?.fields.length
        ? { filter: encode(doc({ $nor: [settled] })), maxTimeMS: TIME_LIMIT_MS }
        : undefined,
    [settled],
  );
  if (query) return <Failures target={target} query={query} />;
  const detail =
    'Write a validator or generate one from the data. The documents that break it are listed here as you type.';
  return (
    <EmptyState
      icon={ShieldCheck}
      title={settled ? 'No rules yet' : 'The validator is not finished'}
      detail={detail}
    />
  );
}

function Failures({
  target,
  query,
}: {
  readonly target: Target;
  readonly query: FindQuery;
}): ReactNode {
  const results = useMemo(
    () =>
      new ResultSet((cursorId, signal) =>
        call('cursors/find', { ...target, cursorId, query }, { signal }),
      ),
    [target, query],
  );
  useResults(results);
  const needsCount = results.count > 0 && !results.complete;
  const { value: count } = useLoaded(
    useCallback(
      async (signal) =>
        needsCount
          ? call('documents/count', { ...target, query, exact: false }, { signal })
          : undefined,
      [target, query, needsCount],
    ),
  );
  const total = results.complete ? results.count : count?.value;
  return (
    <ReadOnlyResults
      label="Failing documents"
      results={results}
      empty={<EmptyState icon={CircleCheck} title="Every document passes" />}
      tools={
        <>
          {results.count > 0 && (
            <Badge tone="warning">
              {total === undefined && 'At least '}
              {plural(total ?? results.count, 'document')} would fail
            </Badge>
          )}
          {results.loading && (
            <Button small onClick={() => results.stop()}>
              Stop
            </Button>
          )}
        </>
      }
    />
  );
}
