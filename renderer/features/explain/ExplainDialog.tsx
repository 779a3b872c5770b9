import { type ReactNode, useCallback, useState } from 'react';
import { decodeStored, doc, encode, encodeAll, getField } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import {
  type ExplainedPlan,
  type ExplainReply,
  leadingQuery,
  readPlan,
  suggestIndex,
  UNKNOWN_STAGE,
  verdictOn,
} from '../../../core/explain';
import { arrayOnPath } from '../../../core/query/sampled-fields';
import { printDocument } from '../../../core/syntax';
import { call, copyText } from '../../state/api';
import { useConnection } from '../../state/connections';
import { useFields } from '../../state/fields/sampled-fields';
import type { ExplainedQuery, SharedDialogProps } from '../../state/screens';
import { useLoaded, useSubmission } from '../../state/use-request';
import { buildIndex } from '../../state/writes/index-builds';
import { Button, RetryButton } from '../../ui/Button';
import { Segmented } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { EmptyState, ErrorNotice, Notice } from '../../ui/Feedback';
import { formatCount, formatDuration } from '../../ui/format';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { CodeView, Highlighted } from '../../widgets/code/Code';
import { allowedOnProduction } from '../../widgets/confirm';
import styles from './Explain.module.css';
import { PlanTree } from './PlanTree';

type ExplainDialogProps = SharedDialogProps<'explain'>;

const VIEWS = [
  { value: 'plan', label: 'Plan' },
  { value: 'reply', label: "Server's reply" },
] as const;

function explain(
  target: Target,
  explained: ExplainedQuery,
  signal: AbortSignal,
): Promise<ExplainReply> {
  if ('query' in explained)
    return call('explain/find', { ...target, query: explained.query }, { signal });
  return call(
    'explain/pipeline',
    { ...target, stages: encodeAll(explained.stages), options: encode(explained.options) },
    { signal },
  );
}

function listFigures({ returned, documents, keys, millis }: ExplainedPlan): [string, string][] {
  const figures = [
    ['Returned', returned, formatCount],
    ['Documents examined', documents, formatCount],
    ['Keys examined', keys, formatCount],
    ['Time', millis, formatDuration],
  ] as const;
  return figures.flatMap(([name, value, format]) =>
    value === undefined ? [] : [[name, format(value)]],
  );
}

export function ExplainDialog({ target, explained, onClose }: ExplainDialogProps): ReactNode {
  const {
    value: reply,
    error,
    busy,
    reload,
  } = useLoaded(useCallback((signal) => explain(target, explained, signal), [target, explained]));
  const [view, setView] = useState<'plan' | 'reply'>('plan');
  const plan = reply && readPlan(reply);
  const verdict = plan && verdictOn(plan);
  const figures = plan && listFigures(plan);
  const hasSteps = plan?.root.stage !== UNKNOWN_STAGE;
  const replyText = (): string => JSON.stringify(reply, undefined, 2);
  return (
    <Dialog title="Explain" width={780} onClose={onClose}>
      <TargetLine target={target} />
      {error && <ErrorNotice error={error} actions={<RetryButton onClick={reload} />} />}
      {busy && (
        <EmptyState title="Running the query to measure it">
          <Button onClick={() => onClose()}>Stop</Button>
        </EmptyState>
      )}
      {!busy && plan && verdict && figures && (
        <>
          <Notice tone={verdict.tone}>{verdict.sentence}</Notice>
          {verdict.wantsIndex && (
            <Suggestion target={target} explained={explained} onCreated={reload} />
          )}
          {figures.length > 0 && (
            <dl className={styles.figures}>
              {figures.map(([name, figure]) => (
                <div key={name}>
                  <dt className="caption">{name}</dt>
                  <dd>{figure}</dd>
                </div>
              ))}
            </dl>
          )}
          <div className="row">
            {hasSteps && <Segmented label="Show" value={view} options={VIEWS} onChange={setView} />}
            <span className="grow" />
            <Button small variant="quiet" onClick={() => copyText(replyText(), 'the reply')}>
              Copy the reply
            </Button>
          </div>
          {view === 'plan' && hasSteps ? (
            <PlanTree root={plan.root} />
          ) : (
            <CodeView boxed label="Server's reply" text={replyText()} maxLines={1500} />
          )}
        </>
      )}
    </Dialog>
  );
}

function Suggestion({
  target,
  explained,
  onCreated,
}: Omit<ExplainDialogProps, 'onClose'> & { readonly onCreated: () => void }): ReactNode {
  const fields = useFields(target);
  const readOnly = useConnection(target.connectionId)?.readOnly;
  const { submit, busy, error } = useSubmission(`The index on ${target.collection}`);
  const query = 'query' in explained ? explained.query : undefined;
  const { filter, sort } =
    'stages' in explained
      ? leadingQuery(explained.stages)
      : {
          filter: decodeStored(explained.query.filter),
          sort: query?.sort && decodeStored(query.sort),
        };
  const key = suggestIndex(filter, sort, (path) => arrayOnPath(fields, path));
  if (!key)
    return (
      <p className="caption">
        No single index serves these conditions. For an $or, each branch needs an index of its own.
      </p>
    );
  // An index serves string comparisons only under its own collation.
  const collation =
    'stages' in explained
      ? getField(explained.options, 'collation')
      : query?.collation && decodeStored(query.collation);
  const specification = doc({ key, collation });
  const create = async (): Promise<void> => {
    const isAllowed = await allowedOnProduction(target, {
      title: `Create the index ${printDocument(key, 'shell', { indent: 0 })}?`,
      action: 'Create index',
      consequence: 'The server reads the whole collection to build it.',
    });
    if (isAllowed) submit(() => buildIndex(target, specification).then(onCreated));
  };
  return (
    <>
      <section aria-label="Suggested index" className={styles.suggestion}>
        <div className="grow">
          <code className="selectable">
            <Highlighted text={printDocument(key, 'shell', { indent: 0 })} />
          </code>
          <p className="caption">
            {busy
              ? 'Building. Its progress and Stop are in the status bar.'
              : 'Equality fields first, then the sort, then ranges. Every index slows writes a little.'}
          </p>
        </div>
        <Button variant="primary" busy={busy} disabled={readOnly} onClick={create}>
          Create this index
        </Button>
      </section>
      {error && <ErrorNotice error={error} />}
    </>
  );
}
