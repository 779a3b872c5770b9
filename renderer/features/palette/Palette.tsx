import {
  Bookmark,
  type LucideIcon,
  Plug,
  SquareChevronRight,
  Table2,
  Workflow,
} from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { RequestOutput, Target } from '../../../core/contract';
import { COMMAND_LIST } from '../../../core/contract/commands';
import { call } from '../../state/api';
import { useKnownCollections } from '../../state/catalog';
import { canRun, runCommand } from '../../state/commands';
import { connectOrAsk } from '../../state/connection-actions';
import { useConnections } from '../../state/connections';
import { type SectionLabel, showSection } from '../../state/screens';
import { openSavedPipeline, openSavedQuery } from '../../state/tab/saved-work';
import { formatNamespace, targetKey } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { isCollectionTab, openTab, useActiveTab } from '../../state/workspace';
import { Dialog } from '../../ui/Dialog';
import { formatKeys } from '../../ui/format';
import { PickList } from '../../ui/PickList';

interface Entry {
  readonly key: string;
  readonly label: string;
  readonly detail?: string;
  readonly icon: LucideIcon;
  run(): void;
}

// A server may have thousands of collections, and typing narrows them faster than scrolling.
const MOST_PER_GROUP = 40;

const listSaved = (): Promise<RequestOutput<'saved/list'>> => call('saved/list', undefined);

function useSavedEntries(): Entry[] {
  const connections = useConnections(({ all }) => all);
  const { queries = [], pipelines = [] } = useLoaded(listSaved).value ?? {};
  const at = (target: Target, entry: Omit<Entry, 'detail'>): Entry[] => {
    const connection = connections.find(({ id }) => id === target.connectionId);
    return connection
      ? [{ ...entry, detail: `${connection.name} › ${formatNamespace(target)}` }]
      : [];
  };
  return [
    ...queries.flatMap((query) =>
      at(query.target, {
        key: query.id,
        label: query.name ?? '',
        icon: Bookmark,
        run: () => openSavedQuery(openTab(query.target), query),
      }),
    ),
    ...pipelines.flatMap((pipeline) =>
      at(pipeline.target, {
        key: targetKey(pipeline.target) + pipeline.name,
        label: pipeline.name,
        icon: Workflow,
        run: () => openSavedPipeline(openTab(pipeline.target), pipeline),
      }),
    ),
  ];
}

function useEntries(sections: readonly SectionLabel[]): Record<string, Entry[]> {
  const { targets, loadAll } = useKnownCollections();
  const connections = useConnections(({ all }) => all);
  const tab = useActiveTab();
  useEffect(loadAll, [loadAll]);
  return {
    Commands: [
      ...(tab && isCollectionTab(tab)
        ? sections.map(({ id, label, icon }) => ({
            key: `section-${id}`,
            label: `Go to ${label}`,
            icon,
            run: () => showSection(tab.id, id),
          }))
        : []),
      ...COMMAND_LIST.filter(([id]) => id !== 'palette' && canRun(id)).map(
        ([id, { title, keys }]) => ({
          key: id,
          label: title,
          detail: keys && formatKeys(keys),
          icon: SquareChevronRight,
          run: () => runCommand(id),
        }),
      ),
    ],
    Collections: targets.map((target) => ({
      key: targetKey(target),
      label: formatNamespace(target),
      detail: connections.find(({ id }) => id === target.connectionId)?.name,
      icon: Table2,
      run: () => openTab(target),
    })),
    Saved: useSavedEntries(),
    Connections: connections
      .filter(({ state }) => state.status !== 'open')
      .map((connection) => ({
        key: connection.id,
        label: `Connect to ${connection.name}`,
        icon: Plug,
        run: () => connectOrAsk(connection),
      })),
  };
}

interface PaletteProps {
  readonly sections: readonly SectionLabel[];
  readonly onClose: () => void;
}

export function Palette({ sections, onClose }: PaletteProps): ReactNode {
  const [search, setSearch] = useState('');
  const words = search.toLowerCase().split(/\s+/);
  const groups = Object.entries(useEntries(sections)).map(([title, entries]) => [
    title,
    entries
      .filter(({ label }) => words.every((word) => label.toLowerCase().includes(word)))
      .slice(0, title === 'Commands' ? undefined : MOST_PER_GROUP)
      .map(({ key, label, detail, icon: Icon, run }) => ({
        key,
        content: (
          <>
            <Icon />
            <span className="grow truncate">{label}</span>
            <span className="caption truncate">{detail}</span>
          </>
        ),
        run: (): void => {
          onClose();
          // After the dialog has let go of the focus.
          setTimeout(run);
        },
      })),
  ]);
  return (
    <Dialog title="Go to a collection, or run a command" width={560} onClose={onClose}>
      <PickList
        label="Command or collection"
        search={{ text: search, placeholder: 'Type to search', onChange: setSearch }}
        groups={Object.fromEntries(groups)}
        empty="Nothing by that name."
      />
    </Dialog>
  );
}
