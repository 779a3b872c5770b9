import { Command } from 'cmdk';
import { type ReactNode, useEffect, useRef } from 'react';
import styles from './PickList.module.css';

export interface PickEntry {
  readonly key: string;
  readonly content: ReactNode;
  run(): void;
}

interface PickListProps {
  readonly label: string;
  /** The caller narrows the entries to the text. Without a search, the list itself takes the focus. */
  readonly search?: {
    readonly text: string;
    readonly placeholder: string;
    onChange(text: string): void;
  };
  /** By heading. An empty heading is not shown. */
  readonly groups: Readonly<Record<string, readonly PickEntry[]>>;
  readonly empty?: string;
}

/** A list in which one entry is chosen, by a click or with the arrow keys and Enter. */
export function PickList({ label, search, groups, empty }: PickListProps): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  useEffect(
    () => box.current?.querySelector<HTMLElement>('[cmdk-input], [cmdk-list]')?.focus(),
    [],
  );
  return (
    <Command ref={box} label={label} shouldFilter={false} loop className={styles.list}>
      {search && (
        <Command.Input
          placeholder={search.placeholder}
          value={search.text}
          onValueChange={search.onChange}
        />
      )}
      <Command.List label={search ? undefined : label}>
        {empty && <Command.Empty>{empty}</Command.Empty>}
        {Object.entries(groups).map(
          ([heading, entries]) =>
            entries.length > 0 && (
              <Command.Group key={heading} heading={heading || undefined}>
                {entries.map(({ key, content, run }) => (
                  <Command.Item key={key} value={encodeURIComponent(key)} onSelect={run}>
                    {content}
                  </Command.Item>
                ))}
              </Command.Group>
            ),
        )}
      </Command.List>
    </Command>
  );
}
