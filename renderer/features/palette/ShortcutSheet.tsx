import type { ReactNode } from 'react';
import { COMMAND_LIST } from '../../../core/contract/commands';
import { Dialog } from '../../ui/Dialog';
import { formatKeys, IS_MAC } from '../../ui/format';
import styles from './ShortcutSheet.module.css';

type Shortcut = readonly [title: string, keys: string];

const inMenus = (...menus: string[]): Shortcut[] =>
  COMMAND_LIST.flatMap(([, { title, keys, menu }]) =>
    keys && menus.includes(menu) ? [[title.replace('…', ''), keys] as const] : [],
  );

const GROUPS: Readonly<Record<string, readonly Shortcut[]>> = {
  Window: inMenus('File', 'View', 'Help'),
  'Queries and documents': [
    ...inMenus('Query', 'Edit'),
    ['Undo in a builder', 'CmdOrCtrl+Z'],
    ['Redo in a builder', 'CmdOrCtrl+Shift+Z'],
    ['Complete a name', 'Ctrl+Space'],
    ['Let Tab leave the editor', IS_MAC ? 'Ctrl+Shift+M' : 'Ctrl+M'],
  ],
  'Rows and tabs': [
    ...inMenus('Go'),
    ['Go to the last row', 'CmdOrCtrl+End'],
    ['Edit the value', 'Enter'],
    ['Extend the selection', 'Shift+Arrows'],
    ['Select the row', 'Space'],
    ['Select all loaded rows', 'CmdOrCtrl+A'],
    ['Copy', 'CmdOrCtrl+C'],
    ['Paste into cells', 'CmdOrCtrl+V'],
    ['Delete the selected rows', 'Delete'],
    ['Row and column menu', 'Shift+F10'],
  ],
};

export function ShortcutSheet({ onClose }: { readonly onClose: () => void }): ReactNode {
  return (
    <Dialog title="Keyboard shortcuts" width={940} onClose={onClose}>
      <div className={styles.sheet}>
        {Object.entries(GROUPS).map(([title, shortcuts]) => (
          <section key={title}>
            <h3 className="heading">{title}</h3>
            <dl>
              {shortcuts.map(([label, keys]) => (
                <div key={label}>
                  <dt>{label}</dt>
                  <dd>
                    <kbd>{formatKeys(keys)}</kbd>
                  </dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
    </Dialog>
  );
}
