import type { LucideIcon } from 'lucide-react';
import type { ComponentType } from 'react';
import type { BsonDocument, BsonField, BsonType, DottedPath } from '../../core/bson';
import type {
  ChosenFile,
  ConnectionSummary,
  FindQuery,
  RequestInput,
  Source,
  Target,
  UndoEntry,
  UndoOutcome,
} from '../../core/contract';
import type { ChangeScope, ColumnChange } from '../../core/update/column-change';
import type { WriteCommand } from '../../core/writes';
import { openDialog } from '../ui/overlays';
import type { DataScope } from './target';
import { updateTab } from './workspace';

/** Documents that can be exported or copied, with the words that say which they are. */
export interface TransferSource extends Source {
  readonly label: string;
  /** The query, as text. */
  readonly detail?: string;
}

/** A database, or a collection in it. */
export type DatabaseScope = Omit<Target, 'collection'> & Partial<Target>;

/** A find or a pipeline. */
export type ExplainedQuery =
  | { readonly query: FindQuery }
  | { readonly stages: readonly BsonDocument[]; readonly options: BsonDocument };

/** The results that a chart or a map shows. */
export interface PicturedResults {
  readonly target: Target;
  readonly pipeline: { readonly stages: readonly BsonDocument[]; readonly options: BsonDocument };
  /** Adds conditions to the query. `loosen` first takes out those that they replace. */
  readonly onNarrow: (
    conditions: readonly BsonField[],
    loosen?: (filter: BsonDocument) => BsonDocument,
  ) => void;
}

export type ConfirmedWrite = RequestInput<'writes/run'>;

/** What each dialog is given, for the dialogs that are opened from outside their own feature. */
interface DialogInputs {
  editConnection: { readonly connection?: ConnectionSummary };
  connectionPrompt: { readonly id: string };
  confirmWrite: {
    readonly target: Target;
    readonly command: WriteCommand;
    readonly caveat: string | undefined;
  };
  confirmUndo: { readonly entry: UndoEntry };
  leftAlone: { readonly entry: UndoEntry; readonly target: Target; readonly outcome: UndoOutcome };
  explain: { readonly target: Target; readonly explained: ExplainedQuery };
  changeColumn: {
    readonly tabId: string;
    readonly target: Target;
    readonly path: DottedPath;
    readonly kind: ColumnChange['kind'];
    readonly usualType: BsonType;
    readonly matches: ChangeScope;
    /** `isMeant` is false for the one row that the cursor merely rests on. */
    readonly selection?: {
      readonly count: number;
      readonly filter: BsonDocument;
      readonly isMeant: boolean;
    };
    readonly caveat?: string;
  };
  chart: PicturedResults;
  map: PicturedResults & { readonly path?: DottedPath };
  readCSharp: { readonly tabId: string; readonly view?: 'query' | 'classes' };
  generateClasses: { readonly target: Target };
  import: { readonly scope: DatabaseScope; readonly chosen: ChosenFile };
  export: { readonly offer: TransferSource };
  copy: { readonly offer: TransferSource };
  gridFiles: { readonly scope: DatabaseScope };
  backup: { readonly scope: DatabaseScope };
  restore: { readonly scope: DataScope };
  copyDatabase: { readonly scope: DatabaseScope };
  compare: { readonly scope: DatabaseScope };
}

/** What a dialog answers, for those that ask a question. */
interface DialogAnswers {
  confirmWrite: ConfirmedWrite;
  confirmUndo: { readonly typed: string };
  /** True asks for another undo that bypasses the validator. */
  leftAlone: boolean;
}

type DialogName = keyof DialogInputs;
type DialogAnswer<Name> = Name extends keyof DialogAnswers ? DialogAnswers[Name] : undefined;

export type SharedDialogProps<Name extends DialogName> = DialogInputs[Name] & {
  readonly onClose: (answer?: DialogAnswer<Name>) => void;
};

export type SharedDialogs = {
  readonly [Name in DialogName]: ComponentType<SharedDialogProps<Name>>;
};

let dialogs: SharedDialogs | undefined;

/** The app calls this as it starts. Features then open each other's dialogs without importing them. */
export function provideDialogs(components: SharedDialogs): void {
  dialogs = components;
}

/** Resolves with the dialog's answer, or with undefined if it is dismissed. */
export function showDialog<Name extends DialogName>(
  name: Name,
  input: DialogInputs[Name],
): Promise<DialogAnswer<Name> | undefined> {
  if (!dialogs) throw new Error('The dialogs have not been provided yet.');
  const Dialog: ComponentType<SharedDialogProps<Name>> = dialogs[name];
  return openDialog<DialogAnswer<Name>>((onClose) => {
    const props: SharedDialogProps<Name> = { ...input, onClose };
    return <Dialog key={name} {...props} />;
  });
}

export type SectionId = 'documents' | 'update' | 'aggregate' | 'indexes' | 'schema' | 'validation';

/** One part of a collection's tab. The app gives each its content. */
export interface SectionLabel<Id extends string = SectionId> {
  readonly id: Id;
  readonly label: string;
  readonly icon: LucideIcon;
}

export function showSection(tabId: string, section: SectionId): void {
  updateTab(tabId, { section });
}
