import { Inbox } from 'lucide-react';
import {
  type ComponentType,
  type ReactNode,
  useEffect,
  useState,
  useSyncExternalStore,
} from 'react';
import type { Tab } from '../../../core/contract';
import { decodeFindQuery } from '../../../core/query/find-query';
import type { UpdateCommand } from '../../../core/update/command';
import { useCommand } from '../../state/commands';
import { undoCellEdit } from '../../state/drafts/cell-edits';
import { useFields } from '../../state/fields/sampled-fields';
import { showDialog, showSection } from '../../state/screens';
import { compiledQuery, setFilter } from '../../state/tab/query';
import { isStale, runQuery, stopRun, useRowsDrawn } from '../../state/tab/query-runs';
import { useRun } from '../../state/tab/run-store';
import { sameTarget } from '../../state/target';
import { EmptyState } from '../../ui/Feedback';
import { onDemand } from '../../ui/on-demand';
import { Split } from '../../widgets/Split';
import { DocumentRows } from './DocumentRows';
import { offerLastUndo } from './offer-last-undo';
import { QueryBar } from './query/QueryBar';

const BuilderPanel = onDemand(async () => (await import('./query/BuilderPanel')).BuilderPanel);

const FilterAdvice = onDemand(async () => (await import('./query/FilterAdvice')).FilterAdvice);

const NEVER = (): (() => void) => () => undefined;

async function prepareUpdate(tabId: string, command: UpdateCommand): Promise<void> {
  (await import('../../state/tab/update')).replaceCommand(tabId, command);
  showSection(tabId, 'update');
}

interface DocumentsSectionProps {
  readonly tab: Tab;
  /** Puts the tab's document editor beside the rows. */
  readonly EditorHost: ComponentType<{ readonly tab: Tab; readonly children: ReactNode }>;
}

export function DocumentsSection({ tab, EditorHost }: DocumentsSectionProps): ReactNode {
  const { id, target } = tab;
  const run = useRun(id);
  const results = run?.results;
  const loading = useSyncExternalStore(results?.subscribe ?? NEVER, () => results?.isBusy ?? false);
  // Rows come first: the fields are sampled once they are here, or when the builder needs them.
  const rowsDrawn = useRowsDrawn(results);
  const fields = useFields(target, tab.builderOpen || (run ? rowsDrawn : tab.query.filter !== ''));

  // Another section may have changed the query since its rows were read.
  const [outdated] = useState(() => (run && isStale(run, tab) ? results : undefined));
  const ranHere = run !== undefined && sameTarget(run.target, target) && results !== outdated;
  useEffect(() => {
    if (!ranHere) runQuery(id, { record: false });
  }, [id, ranHere]);
  useEffect(() => {
    if (results && !results.started) results.loadMore();
  }, [results]);

  useCommand('undoLastWrite', () => undoCellEdit(target) || offerLastUndo(target));

  const { query, filter } = compiledQuery(tab.query);
  const [builderHeight, setBuilderHeight] = useState(0);
  const builder = tab.builderOpen && (
    <BuilderPanel tab={tab} fields={fields} onHeight={setBuilderHeight} />
  );
  useCommand(
    'openAsScript',
    query &&
      (async () =>
        (await import('../../widgets/preview/as-script')).openAsScript(target.connectionId, {
          ...decodeFindQuery(query),
          ...target,
        })),
  );
  return (
    <div className="pane">
      <QueryBar
        tab={tab}
        fields={fields}
        onExplain={() => query && showDialog('explain', { target, explained: { query } })}
        onStop={run && (loading || run.counting) ? () => stopRun(run) : undefined}
      />
      <Split
        id="builder"
        label="the builder"
        at="top"
        side={builder}
        size={Math.round(innerHeight * 0.4)}
        contentSize={builderHeight}
        minSize={110}
        minMainSize={160}
      >
        {/* Below the builder, so that a hint does not move the rows that are being filled in. */}
        {tab.query.filter !== '' && (
          <FilterAdvice
            filter={filter}
            fields={fields}
            onFix={(fix) =>
              fix.command ? prepareUpdate(id, fix.command) : setFilter(id, fix.filter)
            }
          />
        )}
        <EditorHost tab={tab}>
          {run ? (
            <DocumentRows tab={tab} run={run} />
          ) : (
            tab.query.filter !== '' && (
              <EmptyState
                icon={Inbox}
                title="No query has run yet"
                detail="Finish the query above, then press Find."
              />
            )
          )}
        </EditorHost>
      </Split>
    </div>
  );
}
