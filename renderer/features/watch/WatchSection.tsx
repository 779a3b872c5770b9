import { Blocks, Pause, Play, Radio, RotateCcw } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { bytesToHex, doc, encode } from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import { loadListing, scopeKey, useListings } from '../../state/catalog';
import { useFields } from '../../state/fields/sampled-fields';
import { WATCHED_COLLECTION } from '../../state/pages';
import { compiledQuery } from '../../state/tab/query';
import { isLasting } from '../../state/use-polling';
import { useSettled } from '../../state/use-settled';
import { setTabText, updateTab } from '../../state/workspace';
import { Button, IconButton } from '../../ui/Button';
import { Select } from '../../ui/Controls';
import { Badge, EmptyState, ErrorNotice, Notice } from '../../ui/Feedback';
import { formatCount, plural } from '../../ui/format';
import { FilterRows } from '../../widgets/builder/FilterBuilder';
import { useTabFilter } from '../../widgets/builder/use-filter';
import { ChangeTable } from './ChangeTable';
import { REFRESH_SECONDS, SNAPSHOT_SIZE, useChanges, useWatchControls } from './use-changes';

const NO_FILTER = bytesToHex(encode(doc({})));

/** The filter once typing has paused. While a row is unfinished, the last whole filter stays in force. */
function useFilterInForce({ query }: Tab): string {
  const settled = useSettled(query, 600);
  const { filter } = compiledQuery(settled);
  const last = useRef(NO_FILTER);
  if (filter) last.current = bytesToHex(encode(filter));
  return last.current;
}

export function WatchSection({ tab }: { readonly tab: Tab }): ReactNode {
  const { id, target, texts, builderOpen } = tab;
  const { connectionId, database } = target;
  const collection = texts[WATCHED_COLLECTION] ?? '';
  const listed = useListings((listings) => listings[scopeKey({ connectionId, database })]?.entries);
  useEffect(() => void loadListing({ connectionId, database }), [connectionId, database]);
  const [{ wantsTimed, isPaused, round }, control] = useWatchControls(id);
  const filter = useFilterInForce(tab);
  const method = wantsTimed && collection ? 'timed' : 'stream';
  const { changes, count, hasStarted, error } = useChanges(
    id,
    { connectionId, database, collection, filter, method, round },
    isPaused,
  );
  const names = [...new Set(['', ...(listed?.map(({ name }) => name) ?? []), collection])];
  const lacksStreams = error?.code === 'no-change-streams' || error?.code === 'is-a-view';
  return (
    <div className="pane">
      <div className="toolbar">
        <Select
          small
          aria-label="What to watch"
          style={{ maxWidth: 220 }}
          value={collection}
          options={names.map((name) => ({ value: name, label: name || 'The whole database' }))}
          onChange={(name) => {
            control({ wantsTimed: false, isPaused: false });
            setTabText(id, WATCHED_COLLECTION, name);
          }}
        />
        <Button
          small
          icon={Blocks}
          aria-pressed={builderOpen}
          onClick={() => updateTab(id, { builderOpen: !builderOpen })}
        >
          Builder {filter !== NO_FILTER && <Badge tone="info">on</Badge>}
        </Button>
        <span className="caption grow truncate">
          {hasStarted &&
            `${isPaused ? 'Paused after' : 'Seen so far:'} ${plural(count, 'change')}.`}
          {count > changes.length && ` ${formatCount(changes.length)} of the latest are listed.`}
        </span>
        <Button
          small
          variant="quiet"
          icon={isPaused ? Play : Pause}
          onClick={() => control({ isPaused: !isPaused })}
        >
          {isPaused ? 'Resume' : 'Pause'}
        </Button>
        <IconButton
          small
          icon={RotateCcw}
          label="Start again"
          onClick={() => control({ round: round + 1, isPaused: false })}
        />
      </div>
      {builderOpen && <WatchFilter tab={tab} collection={collection} />}
      {method === 'timed' && (
        <Notice
          flush
          tone="info"
        >{`Docent compares the ${SNAPSHOT_SIZE} matches with the highest _id every ${REFRESH_SECONDS} seconds. It misses what changes and changes back in between.`}</Notice>
      )}
      {error && !lacksStreams && (
        <ErrorNotice
          flush
          error={
            isLasting(error)
              ? error
              : { ...error, hint: 'Docent keeps trying, and will go on where it stopped.' }
          }
        />
      )}
      {lacksStreams ? (
        <EmptyState
          icon={Radio}
          title="There are no change streams here"
          detail={`They need a replica set or a sharded cluster, and do not work on views. ${collection ? 'Docent can read the collection again and again instead.' : 'Choose a collection above for a timed refresh.'}`}
          details={error.hint}
        >
          {collection && (
            <Button onClick={() => control({ wantsTimed: true })}>
              Refresh every {REFRESH_SECONDS} seconds
            </Button>
          )}
        </EmptyState>
      ) : changes.length > 0 ? (
        <ChangeTable changes={changes} namesCollections={!collection} />
      ) : hasStarted ? (
        <EmptyState
          icon={Radio}
          title={`Watching ${collection || database}`}
          detail="Changes appear here as they happen."
        />
      ) : (
        !error && <EmptyState title="Starting to watch" />
      )}
    </div>
  );
}

function WatchFilter({
  tab,
  collection,
}: {
  readonly tab: Tab;
  readonly collection: string;
}): ReactNode {
  const fields = useFields({ ...tab.target, collection }, collection !== '');
  return (
    <div
      style={{
        flex: 'none',
        maxHeight: '35%',
        overflow: 'auto',
        padding: '7px 8px 10px 12px',
        borderBottom: '1px solid var(--line)',
      }}
    >
      <FilterRows filter={useTabFilter(tab)} fields={fields} />
    </div>
  );
}
