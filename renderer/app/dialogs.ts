import type { SharedDialogs } from '../state/screens';
import { onDemand } from '../ui/on-demand';

/** The component for each name that `showDialog` takes. Each loads when it is first opened. */
export const DIALOGS: SharedDialogs = {
  editConnection: onDemand(
    async () => (await import('../features/connections/ConnectionDialog')).ConnectionDialog,
  ),
  connectionPrompt: onDemand(
    async () => (await import('../features/connections/ConnectionPrompt')).ConnectionPrompt,
  ),
  confirmWrite: onDemand(
    async () => (await import('../features/confirm-write/ConfirmWrite')).ConfirmWrite,
  ),
  confirmUndo: onDemand(async () => (await import('../features/undo/ConfirmUndo')).ConfirmUndo),
  leftAlone: onDemand(async () => (await import('../features/undo/LeftAlone')).LeftAlone),
  explain: onDemand(async () => (await import('../features/explain/ExplainDialog')).ExplainDialog),
  changeColumn: onDemand(
    async () => (await import('../features/update/column/ColumnDialog')).ColumnDialog,
  ),
  chart: onDemand(async () => (await import('../features/chart/ChartDialog')).ChartDialog),
  map: onDemand(async () => (await import('../widgets/map/MapDialog')).MapDialog),
  readCSharp: onDemand(async () => (await import('../features/code/CSharpDialog')).CSharpDialog),
  generateClasses: onDemand(
    async () => (await import('../features/code/ModelsDialog')).ModelsDialog,
  ),
  import: onDemand(async () => (await import('../features/transfer/ImportDialog')).ImportDialog),
  export: onDemand(async () => (await import('../features/transfer/ExportDialog')).ExportDialog),
  copy: onDemand(async () => (await import('../features/transfer/CopyDialog')).CopyDialog),
  backup: onDemand(
    async () => (await import('../features/transfer/databases/BackupDialog')).BackupDialog,
  ),
  restore: onDemand(
    async () => (await import('../features/transfer/databases/RestoreDialog')).RestoreDialog,
  ),
  copyDatabase: onDemand(
    async () =>
      (await import('../features/transfer/databases/CopyDatabaseDialog')).CopyDatabaseDialog,
  ),
  compare: onDemand(
    async () => (await import('../features/transfer/compare/CompareDialog')).CompareDialog,
  ),
  gridFiles: onDemand(async () => (await import('../features/gridfs/FilesDialog')).FilesDialog),
};
