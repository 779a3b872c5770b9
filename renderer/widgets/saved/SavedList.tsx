import { Bookmark, History, type LucideIcon, Workflow, X } from 'lucide-react';
import { type ReactNode, useCallback, useState } from 'react';
import type { SavedPipeline, StoredQuery, Tab } from '../../../core/contract';
import { summarizeQuery } from '../../../core/query';
import { call, reportError } from '../../state/api';
import { openSavedPipeline, openSavedQuery } from '../../state/tab/saved-work';
import { useLoaded } from '../../state/use-request';
import { Button, IconButton } from '../../ui/Button';
import { EmptyState, ErrorNotice } from '../../ui/Feedback';
import { formatAge } from '../../ui/format';
import { NameForm } from '../../ui/NameForm';
import { showToast } from '../../ui/overlays';
import { Highlighted } from '../code/Code';
import styles from './SavedList.module.css';

interface SavedListProps {
  readonly tab: Tab;
  /** What the form at the bottom saves. Without a pipeline, that is the tab's query. */
  readonly pipeline?: Pick<SavedPipeline, 'stages' | 'options'>;
  readonly onOpened: () => void;
}

interface SavedEntry {
  readonly key: string;
  readonly name: string | undefined;
  readonly noun: 'query' | 'pipeline';
  readonly icon: LucideIcon;
  readonly summary: string;
  readonly age?: string;
  open(): void;
  remove(): Promise<unknown>;
  restore(): Promise<unknown>;
}

const queryEntry = (tabId: string, query: StoredQuery): SavedEntry => ({
  key: query.id,
  name: query.name,
  noun: 'query',
  icon: query.name ? Bookmark : History,
  summary: summarizeQuery(query.query),
  age: formatAge(query.ranAt),
  open: () => openSavedQuery(tabId, query),
  remove: () => call('queries/remove', query),
  restore: () => call('queries/record', query),
});

const pipelineEntry = (tabId: string, pipeline: SavedPipeline): SavedEntry => ({
  key: `pipeline ${pipeline.name}`,
  name: pipeline.name,
  noun: 'pipeline',
  icon: Workflow,
  summary: pipeline.stages.map(({ operator }) => operator).join(' '),
  open: () => openSavedPipeline(tabId, pipeline),
  remove: () => call('pipelines/remove', pipeline),
  restore: () => call('pipelines/save', { ...pipeline, stages: [...pipeline.stages] }),
});

/** A collection's saved queries and pipelines, its recent queries, and a form to save one more. */
export function SavedList({
  tab: { id, target, query },
  pipeline,
  onOpened,
}: SavedListProps): ReactNode {
  const [name, setName] = useState('');
  const {
    value: entries,
    error,
    reload,
  } = useLoaded(
    useCallback(async () => {
      const [queries, pipelines] = await Promise.all([
        call('queries/list', target),
        call('pipelines/list', target),
      ]);
      return [
        ...queries.map((one) => queryEntry(id, one)),
        ...pipelines.map((one) => pipelineEntry(id, one)),
      ];
    }, [id, target]),
  );
  const offerBack = (verb: string, entry: SavedEntry): void =>
    showToast({
      tone: 'info',
      message: `${verb} the ${entry.noun}${entry.name ? ` ${entry.name}` : ''}.`,
      action: { label: 'Undo', run: () => void entry.restore().then(reload, reportError) },
    });
  const forget = async (entry: SavedEntry): Promise<void> => {
    await entry.remove();
    reload();
    offerBack('Deleted', entry);
  };
  const namesake =
    pipeline && entries?.find((entry) => entry.noun === 'pipeline' && entry.name === name.trim());
  const save = async (): Promise<void> => {
    const named = { target, name: name.trim() };
    if (pipeline)
      await call('pipelines/save', { ...named, ...pipeline, stages: [...pipeline.stages] });
    else await call('queries/record', { ...named, query });
    reload();
    if (namesake) offerBack('Replaced', namesake);
  };
  const handlers = {
    onOpened,
    onForget: (entry: SavedEntry): void => void forget(entry).catch(reportError),
  };
  const noun = pipeline ? 'pipeline' : 'query';
  return (
    <>
      <div className={`scroll ${styles.groups}`}>
        {error && <ErrorNotice error={error} />}
        {entries?.length === 0 && (
          <EmptyState
            icon={Bookmark}
            title="Nothing here yet"
            detail="This lists the queries and pipelines that you save for this collection, and the queries that you run."
          />
        )}
        <EntryGroup {...handlers} title="Saved" entries={entries?.filter((entry) => entry.name)} />
        <EntryGroup
          {...handlers}
          title="Recent"
          entries={entries?.filter((entry) => !entry.name)}
        />
      </div>
      <NameForm
        label={pipeline ? 'Pipeline name' : 'Query name'}
        placeholder={`Name the current ${noun} to keep it`}
        className={styles.naming}
        name={name}
        onName={setName}
        onSubmit={() => save().catch(reportError)}
      >
        <Button
          type="submit"
          icon={Bookmark}
          disabled={name.trim() === '' || pipeline?.stages.length === 0}
        >
          {namesake ? 'Replace' : `Save ${noun}`}
        </Button>
      </NameForm>
    </>
  );
}

interface EntryGroupProps {
  readonly title: string;
  readonly entries: readonly SavedEntry[] | undefined;
  readonly onOpened: () => void;
  readonly onForget: (entry: SavedEntry) => void;
}

function EntryGroup({ title, entries = [], onOpened, onForget }: EntryGroupProps): ReactNode {
  if (entries.length === 0) return null;
  return (
    <>
      <h3 className="heading">{title}</h3>
      <ul aria-label={title}>
        {entries.map((entry) => (
          <li key={entry.key}>
            <button
              type="button"
              className={styles.entry}
              onClick={() => {
                onOpened();
                entry.open();
              }}
            >
              <entry.icon />
              {entry.name && <span className="heading truncate">{entry.name}</span>}
              <code className="grow truncate">
                <Highlighted text={entry.summary.slice(0, 200)} />
              </code>
              <span className="caption">{entry.age}</span>
            </button>
            <IconButton
              small
              icon={X}
              label={`Forget ${entry.name ?? 'this query'}`}
              onClick={() => onForget(entry)}
            />
          </li>
        ))}
      </ul>
    </>
  );
}
