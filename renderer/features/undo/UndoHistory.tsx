import { History } from 'lucide-react';
import { type ReactNode, useEffect, useId, useState } from 'react';
import type { UndoHistory as Listing, UndoEntry } from '../../../core/contract';
import { call } from '../../state/api';
import { formatNamespace, onDataChanged } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { shownTarget, UNDO_STATES, undoEntryTitle } from '../../state/writes/undo-wording';
import { Button } from '../../ui/Button';
import { Dialog } from '../../ui/Dialog';
import { Badge, EmptyState, ErrorNotice, ErrorState } from '../../ui/Feedback';
import { formatAge, formatBytes, formatCount } from '../../ui/format';
import { Listbox } from '../../ui/Listbox';
import { confirmAction } from '../../widgets/confirm';
import { ConnectionsButton } from './ConnectionsButton';
import { EntryDetail } from './EntryDetail';
import styles from './Undo.module.css';

const list = (): Promise<Listing> => call('undo/list', undefined);

const describeLimits = ({ bytes, limits }: Listing): string =>
  `${formatBytes(bytes)} of ${formatBytes(limits.totalBytes)} used. The last ${formatCount(limits.entries)} writes are kept for ${limits.days} days.`;

export function UndoHistory({ onClose }: { readonly onClose: () => void }): ReactNode {
  const { value, error, reload } = useLoaded(list);
  useEffect(() => onDataChanged(reload), [reload]);
  const [chosenId, choose] = useState<string>();
  const entries = value?.entries ?? [];
  const chosen = entries.find(({ id }) => id === chosenId) ?? entries[0];
  const clear = (): Promise<void> =>
    confirmAction({
      title: 'Clear the history?',
      action: 'Clear',
      danger: true,
      children: (
        <p>
          The old documents are deleted from this computer, and no write can be undone any more.
        </p>
      ),
      run: () => call('undo/clear', {}),
    }).then(reload);
  return (
    <Dialog
      title="Undo history"
      width={900}
      onClose={() => onClose()}
      footer={
        <>
          <span className="grow caption">{value && describeLimits(value)}</span>
          <ConnectionsButton />
          <Button disabled={!value?.bytes && !error} onClick={clear}>
            Clear…
          </Button>
        </>
      }
    >
      {value?.problems.map((problem) => (
        <ErrorNotice key={problem.message} error={problem} />
      ))}
      <div className={styles.history}>
        {error && <ErrorState error={error} />}
        {!error && !value && <EmptyState title="Reading the history" />}
        {!error && value && !chosen && (
          <EmptyState
            icon={History}
            title="Nothing to undo"
            detail="Every write appears here, drops and renames too, and stays after a restart."
          />
        )}
        {!error && chosen && (
          <>
            <Entries entries={entries} chosen={chosen} choose={choose} />
            <EntryDetail key={chosen.id} entry={chosen} />
          </>
        )}
      </div>
    </Dialog>
  );
}

interface EntriesProps {
  readonly entries: readonly UndoEntry[];
  readonly chosen: UndoEntry;
  readonly choose: (id: string) => void;
}

const focusOnce = (element: HTMLElement | null): void => element?.focus();
function Entries({ entries, chosen, choose }: EntriesProps): ReactNode {
  const id = useId();
  return (
    <Listbox
      ref={focusOnce}
      id={id}
      label="Writes"
      className={styles.entries}
      items={entries}
      activeIndex={entries.indexOf(chosen)}
      onPick={(entry) => choose(entry.id)}
    >
      {(entry) => {
        const state = UNDO_STATES[entry.state];
        return (
          <>
            <span className="row">
              <span className="grow truncate">{undoEntryTitle(entry)}</span>
              {state && <Badge tone={state.tone}>{state.label}</Badge>}
            </span>
            <span className="row caption">
              <span className="grow truncate">
                {formatNamespace(shownTarget(entry, entry.target))}
              </span>
              {formatAge(entry.at)}
            </span>
          </>
        );
      }}
    </Listbox>
  );
}
