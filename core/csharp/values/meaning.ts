import {
  type BsonArray,
  type BsonDocument,
  type BsonValue,
  type Buildable,
  build,
} from '../../bson';
import type { StoredShape } from '../classes/shapes';
import type {
  CodeSpan,
  CSharpDeclaration,
  CSharpExpression,
  CSharpTypeName,
  ExpressionNode,
} from '../syntax/tree';

export type BuilderKind = 'Filter' | 'Update' | 'Sort' | 'Projection';

/** What the code would send. */
export interface CSharpOperation {
  /** A count is a `find`. So is a LINQ query that equals one, which also has its `pipeline`. */
  method?:
    | 'find'
    | 'aggregate'
    | 'distinct'
    | 'insertOne'
    | 'insertMany'
    | 'updateOne'
    | 'updateMany'
    | 'replaceOne'
    | 'deleteOne'
    | 'deleteMany'
    | 'findOneAndUpdate'
    | 'findOneAndReplace'
    | 'findOneAndDelete';
  /** The name that the code gives the collection, if it does. */
  collection?: string;
  /** Only the number of matches is asked for. */
  counts?: boolean;
  filter?: BsonDocument;
  pipeline?: readonly BsonDocument[];
  update?: BsonDocument | BsonArray;
  replacement?: BsonDocument;
  /** What an insert adds. */
  documents?: BsonDocument[];
  /** The field of a `distinct`. */
  field?: string;
  arrayFilters?: BsonDocument[];
  upsert?: boolean;
  returnDocument?: 'before' | 'after';
  sort?: BsonDocument;
  projection?: BsonDocument;
  collation?: BsonDocument;
  hint?: BsonValue;
  skip?: number;
  limit?: number;
  maxTimeMS?: number;
  allowDiskUse?: boolean;
}

/** The variables and types that are visible at one place in the code. */
export interface CodeContext {
  evaluate(node: CSharpExpression, expected?: CSharpTypeName): Evaluated;
  /** Follows the blanks, or else a switch. */
  decide(node: CSharpExpression): boolean;
  /** The result of a lambda that the program itself calls. */
  invoke(lambda: ExpressionNode<'lambda'>, args: readonly Evaluated[]): Evaluated;
  shape(type: CSharpTypeName): StoredShape;
}

/** Stages, with the shape of the documents that they give. */
export interface StageList {
  readonly stages: readonly BsonDocument[];
  readonly shape: StoredShape;
}

interface MeaningForms {
  /** .NET's strings, numbers and dates are held as the BSON values that they are by default. */
  bson: {
    value: BsonValue;
    /** The code has made it a `BsonValue`, which no serializer changes. */
    wrapped?: boolean;
    /** A `char`, which is held as a string but stored as a number. */
    isCharacter?: boolean;
  };
  /** A Guid stays text for now, because its bytes depend on the field that it is compared with. */
  guid: { text: string };
  enum: { declaration: CSharpDeclaration; value: bigint };
  timeSpan: { millis: number };
  dateTimeOffset: { millis: bigint; offsetMinutes: number };
  list: { items: readonly Evaluated[] };
  dictionary: { entries: readonly (readonly [key: Evaluated, value: Evaluated])[] };
  /** An instance of one of the user's classes or of the driver's options. An anonymous one has no name. */
  object: { type: CSharpTypeName; members: ReadonlyMap<string, () => Evaluated> };
  /** Something from outside the code. It is asked for only once its value is needed. */
  blank: {
    name: string;
    type?: CSharpTypeName;
    /** Those of the call that gave it, as in `Open<Ferry>()`. */
    typeArguments?: readonly CSharpTypeName[];
    /** The members that the code has assigned since. */
    members?: ReadonlyMap<string, () => Evaluated>;
  };
  /** It cannot be worked out until a blank that was asked for is filled. */
  pending: { name: string };
  lambda: { node: ExpressionNode<'lambda'>; context: CodeContext };
  builder: { of: BuilderKind; shape: StoredShape; legacy: boolean };
  /** Like the driver, Docent renders a definition only when it knows what it is applied to. */
  definition: { of: BuilderKind; shape?: StoredShape; render(on: StoredShape): BsonDocument };
  /** `Update.Pipeline(…)`, or stages that were made with the driver's builders. */
  stages: { isUpdate?: boolean; render(on: StoredShape): StageList };
  arrayFilter: { value: BsonDocument };
  /** `filter` comes from `OfType`. */
  collection: { name?: string; shape?: StoredShape; filter?: BsonDocument };
  /** `shape` is that of the documents which the operation gives so far. */
  query: {
    style: 'find' | 'fluent' | 'linq' | 'sent';
    operation: CSharpOperation;
    shape: StoredShape;
  };
}

export type MeaningForm<Kind extends keyof MeaningForms> = {
  [Each in Kind]: { readonly kind: Each } & Readonly<MeaningForms[Each]>;
}[Kind];

/** What an expression stands for. Nothing is run: each form that is understood has its entry in a table. */
export type ExpressionMeaning = MeaningForm<keyof MeaningForms>;

/** The meaning of an expression, with its position in the code for error messages. */
export interface Evaluated extends CodeSpan {
  readonly meaning: ExpressionMeaning;
  /** The name that an argument is passed by. */
  readonly name?: string;
}

export const placed = (
  { file, start, end, shown }: CodeSpan,
  meaning: ExpressionMeaning,
): Evaluated => ({ file, start, end, shown, meaning });

export const bsonMeaning = (value: Buildable): ExpressionMeaning => ({
  kind: 'bson',
  value: build(value),
});

export const heldValue = (given: Evaluated | undefined): BsonValue | undefined =>
  given?.meaning.kind === 'bson' ? given.meaning.value : undefined;

export const isCharacter = (meaning: ExpressionMeaning): boolean =>
  meaning.kind === 'bson' && meaning.isCharacter === true;

export const isNull = (given: Evaluated | undefined): boolean => heldValue(given)?.type === 'null';

export const isUnfilled = ({ meaning }: Evaluated): boolean =>
  meaning.kind === 'blank' || meaning.kind === 'pending';

/** Thrown when reading cannot go on without a blank's value, such as a field's name. Its message is the blank's name. */
export class UnfilledBlankError extends Error {}
