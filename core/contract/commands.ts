export interface CommandSpec {
  readonly title: string;
  readonly menu: 'File' | 'Edit' | 'Query' | 'View' | 'Go' | 'Help';
  /** In Electron's accelerator spelling. */
  readonly keys?: string;
  /** In a code editor, the keys keep the meaning that they have there. */
  readonly notInEditors?: boolean;
}

/** Every command, once: the menu, the key bindings and the palette all read this table. */
export const COMMANDS = {
  newConnection: { title: 'New connection…', menu: 'File', keys: 'CmdOrCtrl+N' },
  newScript: { title: 'New script', menu: 'File', keys: 'CmdOrCtrl+J' },
  openScriptFile: { title: 'Open a script file…', menu: 'File' },
  saveScriptFile: { title: 'Save the script as a file…', menu: 'File' },
  openSample: { title: 'Open the sample database', menu: 'File' },
  importFile: { title: 'Import a file…', menu: 'File', keys: 'CmdOrCtrl+O' },
  exportResults: { title: 'Export…', menu: 'File', keys: 'CmdOrCtrl+Shift+S' },
  copyResults: { title: 'Copy to another collection…', menu: 'File' },
  backUp: { title: 'Back up the database…', menu: 'File' },
  restoreBackup: { title: 'Restore a backup…', menu: 'File' },
  copyDatabase: { title: 'Copy the database…', menu: 'File' },
  compareCollections: { title: 'Compare and sync…', menu: 'File' },
  gridFiles: { title: 'GridFS files…', menu: 'File' },
  importConnections: { title: 'Import connections…', menu: 'File' },
  exportConnections: { title: 'Export connections…', menu: 'File' },
  settings: { title: 'Settings…', menu: 'File', keys: 'CmdOrCtrl+,' },
  closeTab: { title: 'Close tab', menu: 'File', keys: 'CmdOrCtrl+W' },
  reopenTab: { title: 'Reopen closed tab', menu: 'File', keys: 'CmdOrCtrl+Shift+T' },
  editDocument: { title: 'Edit document', menu: 'Edit', keys: 'CmdOrCtrl+E' },
  insertDocuments: { title: 'Insert documents', menu: 'Edit', keys: 'CmdOrCtrl+I' },
  saveDocument: { title: 'Save document', menu: 'Edit', keys: 'CmdOrCtrl+S' },
  fillDown: { title: 'Fill down', menu: 'Edit', keys: 'CmdOrCtrl+D', notInEditors: true },
  findInRows: {
    title: 'Find in the loaded rows',
    menu: 'Edit',
    keys: 'CmdOrCtrl+F',
    notInEditors: true,
  },
  deleteMatches: { title: 'Delete all that match…', menu: 'Edit' },
  undoLastWrite: { title: 'Undo the last write…', menu: 'Edit' },
  undoHistory: { title: 'Undo history…', menu: 'Edit', keys: 'CmdOrCtrl+Shift+H' },
  run: { title: 'Run the query', menu: 'Query', keys: 'CmdOrCtrl+Enter' },
  refresh: { title: 'Refresh', menu: 'Query', keys: 'F5' },
  searchAllFields: {
    title: 'Search all fields…',
    menu: 'Query',
    keys: 'CmdOrCtrl+Shift+L',
    notInEditors: true,
  },
  dryRun: { title: 'Dry run the script', menu: 'Query', keys: 'CmdOrCtrl+Shift+Enter' },
  openAsScript: { title: 'Open as a script', menu: 'Query' },
  explain: { title: 'Explain the query', menu: 'Query', keys: 'CmdOrCtrl+Shift+E' },
  stop: { title: 'Stop', menu: 'Query', keys: 'CmdOrCtrl+.' },
  focusFilter: { title: 'Go to the filter', menu: 'Query', keys: 'CmdOrCtrl+L' },
  toggleBuilder: { title: 'Show or hide the builder', menu: 'Query', keys: 'CmdOrCtrl+B' },
  readCSharp: { title: 'Read C# code…', menu: 'Query' },
  checkClasses: { title: 'Check C# classes against the data…', menu: 'Query' },
  generateClasses: { title: 'Generate C# or TypeScript classes…', menu: 'Query' },
  palette: { title: 'Command palette…', menu: 'View', keys: 'CmdOrCtrl+K' },
  searchCollections: { title: 'Search collections', menu: 'View', keys: 'CmdOrCtrl+Shift+F' },
  inspector: { title: 'Show or hide the inspector', menu: 'View', keys: 'F4' },
  expandAll: { title: 'Expand all', menu: 'View' },
  collapseAll: { title: 'Collapse all', menu: 'View' },
  goBack: { title: 'Back', menu: 'Go', keys: 'Alt+Left', notInEditors: true },
  goForward: { title: 'Forward', menu: 'Go', keys: 'Alt+Right', notInEditors: true },
  goToRow: { title: 'Go to row…', menu: 'Go', keys: 'CmdOrCtrl+G', notInEditors: true },
  openAsTable: { title: 'Open as table', menu: 'Go', keys: 'CmdOrCtrl+T' },
  followReference: { title: 'Follow reference', menu: 'Go', keys: 'F12' },
  findReferrers: { title: 'What refers to this document…', menu: 'Go', keys: 'Shift+F12' },
  moveTabLeft: { title: 'Move tab left', menu: 'Go', keys: 'Ctrl+Shift+PageUp' },
  moveTabRight: { title: 'Move tab right', menu: 'Go', keys: 'Ctrl+Shift+PageDown' },
  nextTab: { title: 'Next tab', menu: 'Go', keys: 'Ctrl+Tab' },
  previousTab: { title: 'Previous tab', menu: 'Go', keys: 'Ctrl+Shift+Tab' },
  gridView: { title: 'Show as grid', menu: 'View', keys: 'CmdOrCtrl+1' },
  treeView: { title: 'Show as tree', menu: 'View', keys: 'CmdOrCtrl+2' },
  jsonView: { title: 'Show as JSON', menu: 'View', keys: 'CmdOrCtrl+3' },
  zoomIn: { title: 'Zoom in', menu: 'View', keys: 'CmdOrCtrl+=' },
  zoomOut: { title: 'Zoom out', menu: 'View', keys: 'CmdOrCtrl+-' },
  zoomReset: { title: 'Actual size', menu: 'View', keys: 'CmdOrCtrl+0' },
  toggleTheme: { title: 'Switch between light and dark', menu: 'View' },
  shortcuts: { title: 'Keyboard shortcuts', menu: 'Help', keys: 'F1' },
  openLog: { title: 'Open the log', menu: 'Help' },
} as const satisfies Record<string, CommandSpec>;

export type CommandId = keyof typeof COMMANDS;

export const COMMAND_LIST = Object.entries(COMMANDS) as readonly [CommandId, CommandSpec][];
