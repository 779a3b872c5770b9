import { Command } from 'cmdk';
import { type LucideIcon, Plug, SquareChevronRight, Table2 } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { COMMAND_LIST } from '../../../core/contract/commands';
import { useKnownCollections } from '../../state/catalog';
import { canRun, runCommand } from '../../state/commands';
import { connectOrAsk } from '../../state/connection-actions';
import { useConnections } from '../../state/connections';
import { type SectionLabel, showSection } from '../../state/screens';
import { formatNamespace, targetKey } from '../../state/target';
import { isScriptTab, openTab, useActiveTab } from '../../state/workspace';
import { Dialog } from '../../ui/Dialog';
import { formatKeys } from '../../ui/format';
import styles from './Palette.module.css';

interface Entry {
  readonly key: string;
  readonly label: string;
  readonly detail?: string;
  readonly icon: LucideIcon;
  run(): void;
}

// A server may have thousands of collections, and typing narrows them faster than scrolling.
const MOST_PER_GROUP = 40;

function useEntries(sections: readonly SectionLabel[]): Record<string, Entry[]> {
  const { targets, loadAll } = useKnownCollections();
  const connections = useConnections(({ all }) => all);
  const tab = useActiveTab();
  useEffect(loadAll, [loadAll]);
  return {
    Commands: [
      ...(tab && !isScriptTab(tab)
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
  const groups = Object.entries(useEntries(sections))
    .map(([title, entries]) => ({
      title,
      entries: entries
        .filter(({ label }) => words.every((word) => label.toLowerCase().includes(word)))
        .slice(0, MOST_PER_GROUP),
    }))
    .filter(({ entries }) => entries.length > 0);
  return (
    <Dialog title="Go to a collection, or run a command" width={560} onClose={onClose}>
      <Command label="Command or collection" shouldFilter={false} loop className={styles.palette}>
        <Command.Input placeholder="Type to search" value={search} onValueChange={setSearch} />
        <Command.List>
          <Command.Empty>Nothing by that name.</Command.Empty>
          {groups.map(({ title, entries }) => (
            <Command.Group key={title} heading={title}>
              {entries.map(({ key, label, detail, icon: Icon, run }) => (
                <Command.Item
                  key={key}
                  value={encodeURIComponent(key)}
                  onSelect={() => {
                    onClose();
                    // After the dialog has let go of the focus.
                    setTimeout(run);
                  }}
                >
                  <Icon />
                  <span className="grow truncate">{label}</span>
                  <span className="caption">{detail}</span>
                </Command.Item>
              ))}
            </Command.Group>
          ))}
        </Command.List>
      </Command>
    </Dialog>
  );
}
