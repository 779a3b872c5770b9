import { Check, ChevronRight } from 'lucide-react';
import { DropdownMenu } from 'radix-ui';
import { type ReactNode, useRef } from 'react';
import { classes } from './classes';
import { formatKeys } from './format';
import styles from './Overlays.module.css';
import { type MenuEntry, type MenuItem, type OpenMenu, useOverlays } from './overlays';

export function Menu({ menu }: { readonly menu: OpenMenu }): ReactNode {
  const chosen = useRef<MenuItem>(undefined);
  // The action runs once the menu has given focus back, so that the action can move it again.
  const finish = (event: Event): void => {
    event.preventDefault();
    if (menu.returnFocus instanceof HTMLElement && document.activeElement === document.body) {
      menu.returnFocus.focus({ preventScroll: true });
    }
    chosen.current?.run?.();
  };
  return (
    <DropdownMenu.Root
      open
      modal={false}
      onOpenChange={() => useOverlays.setState({ menu: undefined })}
    >
      <DropdownMenu.Trigger
        aria-label="Menu"
        tabIndex={-1}
        style={{ position: 'fixed', left: menu.x, top: menu.y }}
      />
      <DropdownMenu.Portal>
        <DropdownMenu.Content
          className={styles.menu}
          // Beside a pointer, a long menu can slide up instead of scrolling.
          side={menu.isAtPointer ? 'right' : 'bottom'}
          align="start"
          sideOffset={3}
          collisionPadding={8}
          loop
          onCloseAutoFocus={finish}
        >
          <Entries
            entries={menu.entries}
            onChoose={(item) => {
              chosen.current = item;
            }}
          />
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}

interface EntriesProps {
  readonly entries: readonly MenuEntry[];
  readonly onChoose: (item: MenuItem) => void;
}

function Entries({ entries, onChoose }: EntriesProps): ReactNode {
  return entries.map((entry, index) => {
    if (!entry) return null;
    const key = `${index}`;
    if (entry === 'separator') return <DropdownMenu.Separator key={key} className={styles.line} />;
    const Icon = entry.checked ? Check : entry.icon;
    const className = classes(styles.item, entry.danger && styles.danger);
    const label = (
      <>
        <span className={styles.icon}>{Icon && <Icon />}</span>
        <span className="grow truncate">{entry.label}</span>
      </>
    );
    if (!entry.items) {
      return (
        <DropdownMenu.Item
          key={key}
          className={className}
          disabled={entry.disabled}
          onSelect={() => onChoose(entry)}
        >
          {label}
          {entry.keys && <kbd aria-hidden>{formatKeys(entry.keys)}</kbd>}
        </DropdownMenu.Item>
      );
    }
    return (
      <DropdownMenu.Sub key={key}>
        <DropdownMenu.SubTrigger className={className} disabled={entry.disabled}>
          {label}
          <ChevronRight />
        </DropdownMenu.SubTrigger>
        <DropdownMenu.Portal>
          <DropdownMenu.SubContent className={styles.menu} sideOffset={4} collisionPadding={8}>
            <Entries entries={entry.items} onChoose={onChoose} />
          </DropdownMenu.SubContent>
        </DropdownMenu.Portal>
      </DropdownMenu.Sub>
    );
  });
}
