import type { DottedPath } from '../bson';
import {
  ANY_OPERAND,
  type BaseRow,
  type Group,
  newRowId,
  type Operand,
  type RawRow,
} from '../filter';
import type { UpdateOperatorId } from './operators';

export interface SortKey {
  /** A path within the element, or `ELEMENT`. */
  readonly field: string;
  readonly descending: boolean;
}

/** What `$push` does besides adding. Counts are text, as they are being typed. */
export interface PushOptions {
  readonly position?: string;
  readonly sort?: readonly SortKey[];
  readonly slice?: { readonly keep: 'first' | 'last'; readonly count: string };
}

export interface UpdateChange extends BaseRow, PushOptions {
  readonly kind: 'change';
  /** Dotted, with `$[]`, `$`, `$[name]` or an index after each array that it enters. */
  readonly path: DottedPath;
  readonly operator: UpdateOperatorId;
  readonly values: readonly Operand[];
  /** The conditions of a `$pull` that removes matching elements. */
  readonly where?: Group;
}

export type UpdateRow = UpdateChange | RawRow;

/** The conditions behind `$[name]`, with fields relative to the element. */
export interface ElementFilter {
  readonly name: string;
  readonly where: Group;
}

export interface UpdateModel {
  readonly kind: 'update';
  readonly rows: readonly UpdateRow[];
  readonly elementFilters: readonly ElementFilter[];
  /**
   * The text of a pipeline. While it is present, it is sent as the update and the rows are ignored.
   */
  readonly pipeline?: string;
}

export const EMPTY_UPDATE: UpdateModel = { kind: 'update', rows: [], elementFilters: [] };

export const newChange = (parts: Partial<UpdateChange> = {}): UpdateChange => ({
  kind: 'change',
  id: newRowId(),
  path: '',
  operator: 'set',
  values: [ANY_OPERAND],
  ...parts,
});
