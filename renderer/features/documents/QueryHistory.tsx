import { Bookmark, History, X } from 'lucide-react';
import { type ReactNode, useCallback, useState } from 'react';
import type { StoredQuery, Tab } from '../../../core/contract';
import { filledParts, summarizeQuery } from '../../../core/query';
import { call, reportError } from '../../state/api';
import { useLoaded } from '../../state/use-request';
import { updateTab } from '../../state/workspace';
import { Button, IconButton } from '../../ui/Button';
import { EmptyState, ErrorNotice } from '../../ui/Feedback';
import { formatAge } from '../../ui/format';
import { NameForm } from '../../ui/NameForm';
import { showToast } from '../../ui/overlays';
import { Popover } from '../../ui/Popover';
import { Highlighted } from '../../widgets/code/Code';
import styles from './QueryBar.module.css';

interface QueryHistoryProps {
  readonly tab: Tab;
  readonly onRun: () => void;
}

export function QueryHistory({ tab, onRun }: QueryHistoryProps): ReactNode {
  return (
    <Popover
      label="Queries"
      width={520}
      align="end"
      trigger={<IconButton icon={History} label="Query history" />}
    >
      {(close) => (
        <QueryList
          tab={tab}
          onRun={() => {
            close();
            onRun();
          }}
        />
      )}
    </Popover>
  );
}

function QueryList({ tab: { id, target, query }, onRun }: QueryHistoryProps): ReactNode {
  const [name, setName] = useState('');
  const {
    value: queries,
    error,
    reload,
  } = useLoaded(useCallback(() => call('queries/list', target), [target]));
  const forget = async (entry: StoredQuery): Promise<void> => {
    await call('queries/remove', entry);
    reload();
    showToast({
      tone: 'info',
      message: `Deleted the query${entry.name ? ` ${entry.name}` : ''}.`,
      action: {
        label: 'Undo',
        run: () => void call('queries/record', entry).then(reload, reportError),
      },
    });
  };
  const group = (title: string, entries: readonly StoredQuery[]): ReactNode =>
    entries.length > 0 && (
      <>
        <h3 className="heading">{title}</h3>
        <ul aria-label={title}>
          {entries.map((entry) => (
            <li key={entry.id}>
              <button
                type="button"
                className={styles.entry}
                onClick={() => {
                  restoreQuery(id, entry);
                  onRun();
                }}
              >
                <QuerySummary entry={entry} />
              </button>
              <IconButton
                small
                icon={X}
                label="Forget this query"
                onClick={() => forget(entry).catch(reportError)}
              />
            </li>
          ))}
        </ul>
      </>
    );
  return (
    <>
      <div className={`scroll ${styles.history}`}>
        {error && <ErrorNotice error={error} />}
        {queries?.length === 0 && (
          <EmptyState
            icon={History}
            title="No queries yet"
            detail="What you run on this collection is listed here."
          />
        )}
        {group('Saved', queries?.filter((entry) => entry.name) ?? [])}
        {group('Recent', queries?.filter((entry) => !entry.name) ?? [])}
      </div>
      <NameForm
        label="Query name"
        placeholder="Name the current query to keep it"
        className={styles.naming}
        name={name}
        onName={setName}
        onSubmit={() =>
          call('queries/record', { target, query, name: name.trim() }).then(reload, reportError)
        }
      >
        <Button type="submit" icon={Bookmark} disabled={name.trim() === ''}>
          Save query
        </Button>
      </NameForm>
    </>
  );
}

function restoreQuery(id: string, entry: StoredQuery): void {
  updateTab(id, {
    query: entry.query,
    optionsOpen: filledParts(entry.query).some((part) => part !== 'filter'),
  });
}

interface QuerySummaryProps {
  readonly entry: StoredQuery;
}

function QuerySummary({ entry }: QuerySummaryProps): ReactNode {
  return (
    <>
      {entry.name && <span className="heading">{entry.name}</span>}
      <code className="grow truncate">
        <Highlighted text={summarizeQuery(entry.query).slice(0, 200)} />
      </code>
      <span className="caption">{formatAge(entry.ranAt)}</span>
    </>
  );
}
