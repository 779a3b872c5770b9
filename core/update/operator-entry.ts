import type { BsonForm } from '../filter/form';
import type { OperandSlot } from '../filter/operator-entry';

export const UPDATE_FAMILIES = ['Field', 'Number', 'Date', 'Array'] as const;

/**
 * What the user enters for an operator:
 * - `slots`: a fixed number of inputs, which `form` places
 * - `each`: values to add, written in `$each` when there are several
 * - `list`: values that are written as an array
 * - `element`: one value to remove
 * - `where`: a condition on the elements
 * - `end`: nothing, because the entry's `end` says which end of the array is meant
 */
export type UpdateOperandKind = 'slots' | 'each' | 'list' | 'element' | 'where' | 'end';

/** The kinds of field for which operators are suggested. */
export type UpdateFieldKind = 'array' | 'date' | 'number' | 'other';

/** What a method of the .NET driver's update builder takes after the field. */
export type CSharpUpdateArguments =
  'value' | 'nothing' | 'newName' | 'dateType' | 'items' | 'condition' | 'element' | 'list';

/** Everything that Docent knows about one operator of the update builder. */
export interface UpdateOperatorEntry {
  readonly label: string;
  /** MongoDB's name for it. Several entries may share one. */
  readonly name: `$${string}`;
  readonly family: (typeof UPDATE_FAMILIES)[number];
  /** `slots` unless given. */
  readonly operand?: UpdateOperandKind;
  readonly slots?: readonly OperandSlot[];
  /**
   * The BSON that is written under the path. A number stands for that input. It is 0 unless given.
   */
  readonly form?: BsonForm;
  /** Another spelling with the same meaning, for an operator without inputs. It is only read. */
  readonly otherForm?: BsonForm;
  readonly end?: 1 | -1;
  /**
   * The server does not look at the value under the path, so any value is read as this operator.
   */
  readonly ignoresArgument?: boolean;
  /** Its value is a second path, which the update writes too. */
  readonly argumentIsPath?: boolean;
  /** It takes `$position`, `$sort` and `$slice` beside `$each`. */
  readonly takesPushOptions?: boolean;
  /** Its position among the suggestions for each kind of field. Position 1 is the default. */
  readonly usualFor: Readonly<Partial<Record<UpdateFieldKind, number>>>;
  /** Its method of `Builders<T>.Update`, which is both written and read. Null if it has none. */
  readonly csharp: { readonly method: string; readonly takes: CSharpUpdateArguments } | null;
  /**
   * An update that opens as this operator. The tests send it through the builder, each language and
   * a server.
   */
  readonly example: string;
}

/** An entry with its defaults filled in. */
export interface UpdateOperator extends UpdateOperatorEntry {
  readonly operand: UpdateOperandKind;
  readonly slots: readonly OperandSlot[];
  readonly form: BsonForm;
}
