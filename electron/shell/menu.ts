import { Menu, type MenuItemConstructorOptions } from 'electron';
import type { Emit } from '../../core/contract';
import { COMMAND_LIST, type CommandSpec } from '../../core/contract/commands';

type Items = MenuItemConstructorOptions[];

const SEPARATOR = { type: 'separator' } as const;
const EDITING: Items = [
  { role: 'undo' },
  { role: 'redo' },
  SEPARATOR,
  { role: 'cut' },
  { role: 'copy' },
  { role: 'paste' },
  { role: 'selectAll' },
  SEPARATOR,
];

export function installMenu(emit: Emit): void {
  const isMac = process.platform === 'darwin';
  const commands = (menu: CommandSpec['menu']): Items =>
    COMMAND_LIST.filter(([, spec]) => spec.menu === menu).map(([id, spec]) => ({
      id,
      label: spec.title,
      accelerator: spec.keys,
      // The page handles the keys, since it knows whether a dialog or an editor wants them.
      registerAccelerator: false,
      click: () => emit('app/command', id),
    }));
  const onlyMac = (items: Items): Items => (isMac ? items : []);
  const quit: Items = isMac ? [] : [SEPARATOR, { role: 'quit' }];
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      ...onlyMac([{ role: 'appMenu' }]),
      { label: '&File', submenu: [...commands('File'), ...quit] },
      { label: '&Edit', submenu: [...EDITING, ...commands('Edit')] },
      { label: '&Query', submenu: commands('Query') },
      { label: '&View', submenu: [...commands('View'), SEPARATOR, { role: 'togglefullscreen' }] },
      { label: '&Go', submenu: commands('Go') },
      { label: '&Server', submenu: commands('Server') },
      ...onlyMac([{ role: 'windowMenu' }]),
      { label: '&Help', submenu: [...commands('Help'), { role: 'about' }] },
    ]),
  );
}
