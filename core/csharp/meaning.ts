import type { BsonArray, BsonDocument, BsonValue } from '../bson';
import type { Span } from '../syntax/parse-error';
import type { CSharpExpression, CSharpTypeName, ExpressionNode } from './tree';

export type BuilderKind = 'Filter' | 'Update' | 'Sort' | 'Projection';

/**
 * What an expression stands for. Nothing is run: each form that is understood has its entry in a
 * table.
 */
export type ExpressionMeaning =
  | { readonly kind: 'bson'; readonly value: BsonValue }
  /** A Guid stays text for now, because its bytes depend on the field that it is compared with. */
  | { readonly kind: 'guid'; readonly text: string }
  | { readonly kind: 'list'; readonly items: readonly ExpressionMeaning[] }
  /** An instance of one of the user's classes, or of one of the driver's options. */
  | {
      readonly kind: 'object';
      readonly type: string;
      readonly members: readonly (readonly [string, Evaluated])[];
    }
  | { readonly kind: 'blank'; readonly name: string }
  | { readonly kind: 'lambda'; readonly node: ExpressionNode<'lambda'> }
  | {
      readonly kind: 'builder';
      readonly of: BuilderKind;
      readonly typed: boolean;
      readonly legacy: boolean;
    }
  /**
   * A filter is rendered later, because its paths depend on whether it ends up inside an ElemMatch.
   */
  | { readonly kind: 'filter'; render(within: EnclosingArray): BsonDocument }
  | {
      readonly kind: 'definition';
      readonly of: Exclude<BuilderKind, 'Filter'>;
      readonly value: BsonDocument | BsonArray;
      readonly typed: boolean;
    }
  | { readonly kind: 'arrayFilter'; readonly value: BsonDocument }
  /** A client, a database, a collection, or the result of a call on one. */
  | { readonly kind: 'handle' };

/** The dotted path of the array whose elements are meant. Empty for whole documents. */
export type EnclosingArray = string;

/** The meaning of an expression, with its position in the code for error messages. */
export interface Evaluated extends Span {
  readonly meaning: ExpressionMeaning;
  readonly name?: string;
}

export const bsonMeaning = (value: BsonValue): ExpressionMeaning => ({ kind: 'bson', value });

/**
 * Thrown when reading cannot go on without a blank's value, such as a field's name. Its message is
 * the blank's name.
 */
export class UnfilledBlankError extends Error {}

/** Stands in for a blank. The server compares nothing with it, and Docent writes it nowhere. */
export const PLACEHOLDER: BsonValue = { type: 'undefined' };

export type Evaluate = (node: CSharpExpression, expected?: CSharpTypeName) => Evaluated;
