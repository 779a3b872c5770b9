import { ANY_OPERAND, type Operand } from './operand';
import type { FilterOperatorId } from './operators';

/** Models are immutable and plain JSON, so a draft can be stored as it is. */
export interface BaseRow {
  readonly id: string;
  /** A row that is switched off stays in the builder and is left out of the BSON. */
  readonly off?: boolean;
}

export interface Condition extends BaseRow {
  readonly kind: 'condition';
  /** A dotted path, `ELEMENT`, or empty until one is chosen. */
  readonly field: string;
  readonly operator: FilterOperatorId;
  readonly negated?: boolean;
  /** One for each of the operator's slots, or the items of its list. */
  readonly values: readonly Operand[];
  /** The flags of a regular expression. */
  readonly flags?: string;
  /** The conditions of an `$elemMatch`. Their fields are relative to the element. */
  readonly where?: Group;
}

export interface Group extends BaseRow {
  readonly kind: 'group';
  readonly mode: 'all' | 'any' | 'none';
  readonly rows: readonly FilterRow[];
}

/** A clause with no visual form, as the text of a document. */
export interface RawRow extends BaseRow {
  readonly kind: 'raw';
  readonly text: string;
}

export type FilterRow = Condition | Group | RawRow;
export type FilterModel = Group;

/** What keeps each row from being used, by the row's id. */
export type RowProblems = ReadonlyMap<string, string>;

/** Stands in `field` for the array element itself. No field of a filter can have this name. */
export const ELEMENT = '$';

export const GROUP_MODES = {
  all: { label: 'All of', name: '$and' },
  any: { label: 'Any of', name: '$or' },
  none: { label: 'None of', name: '$nor' },
} as const;

export const newRowId = (): string => crypto.randomUUID().slice(-12);

export const newGroup = (rows: readonly FilterRow[] = [], mode: Group['mode'] = 'all'): Group => ({
  kind: 'group',
  id: newRowId(),
  mode,
  rows,
});

export const newCondition = (parts: Partial<Condition> = {}): Condition => ({
  kind: 'condition',
  id: newRowId(),
  field: '',
  operator: 'eq',
  values: [ANY_OPERAND],
  ...parts,
});

export const newRawRow = (text = ''): RawRow => ({ kind: 'raw', id: newRowId(), text });
