import type { FormFields } from './form';

/** One input of an operator. A `value` takes the type of the field. */
export interface OperandSlot {
  readonly label: string;
  readonly type: 'value' | 'number' | 'string' | 'boolean' | 'document' | 'any';
  readonly optional?: boolean;
}

/**
 * What the user enters for an operator:
 * - `slots`: a fixed number of inputs, possibly none
 * - `list`, `types`: any number of values or type names, stored as one array
 * - `text`: text that is escaped into a regular expression; `pattern`: one as it is
 * - `where`: conditions on an element
 * - `ring`: longitude and latitude pairs, closed when written
 * - `length`: a count that becomes an index in the path
 * - `circle`: slots whose last is in metres and is stored in radians
 * - `period`: a count and a unit of time, written as dates relative to now
 */
export type OperandKind =
  | 'slots'
  | 'list'
  | 'types'
  | 'text'
  | 'pattern'
  | 'where'
  | 'ring'
  | 'length'
  | 'circle'
  | 'period';

export const OPERATOR_FAMILIES = [
  'Compare',
  'Text',
  'Array',
  'Presence',
  'Number',
  'Location',
] as const;

/** The kinds of field for which operators are suggested. `documents` is an array of documents. */
export type FilterFieldKind =
  | 'string'
  | 'boolean'
  | 'date'
  | 'binary'
  | 'document'
  | 'geoJson'
  | 'array'
  | 'documents'
  | 'other';

/** What a method of the .NET driver's filter builder takes after the field. */
export type CSharpFilterArguments =
  | 'comparison'
  | 'list'
  | 'elements'
  | 'count'
  | 'bitmask'
  | 'presence'
  | 'typeName'
  | 'remainder'
  | 'pattern'
  | 'condition'
  | 'point'
  | 'geometry'
  | 'box'
  | 'flatCircle'
  | 'sphereCircle';

/** Everything that Docent knows about one operator of the filter builder. */
export interface FilterOperatorEntry {
  readonly label: string;
  /** Replaces the label when the field holds dates. */
  readonly dateLabel?: string;
  readonly family: (typeof OPERATOR_FAMILIES)[number];
  /** The BSON that a row writes, and by which one is recognised. A number stands for that input. */
  readonly form: FormFields;
  /** `slots` unless given. */
  readonly operand?: OperandKind;
  readonly slots?: readonly OperandSlot[];
  /** For `text`: what goes before and after the escaped text. */
  readonly anchors?: readonly [string, string];
  /** For `length`: what is added to the count to get the index in the path. */
  readonly indexOffset?: number;
  /** The operator that a row changes to when a list is pasted into its one input. */
  readonly forPastedList?: 'in' | 'nin';
  /** It stands directly in a filter, not under a field's name. */
  readonly withoutField?: boolean;
  /** It says something about a whole array, so it would mean something else inside `$elemMatch`. */
  readonly aboutWholeArray?: boolean;
  /** How an ordinary index serves it. Without this, no index is suggested for it. */
  readonly indexRole?: 'equality' | 'range';
  /** The server runs it only with a text or geo index. */
  readonly needsIndex?: boolean;
  /** Its position among the suggestions for each kind of field. Position 1 is the default. */
  readonly usualFor: Readonly<Partial<Record<FilterFieldKind, number>>>;
  /**
   * Its method of `Builders<T>.Filter`, which is both written and read. Null if it has none of its
   * own.
   */
  readonly csharp: { readonly method: string; readonly takes: CSharpFilterArguments } | null;
  /**
   * A filter that opens as this operator. The tests send it through the builder, each language and
   * a server.
   */
  readonly example: string;
}

/** An entry with its defaults filled in. */
export interface FilterOperator extends FilterOperatorEntry {
  /** MongoDB's name for it, such as `$gt`. An entry that writes two operators has both names. */
  readonly name: string;
  readonly operand: OperandKind;
  readonly slots: readonly OperandSlot[];
}
