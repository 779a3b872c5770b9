import type { Span } from '../syntax/parse-error';

export interface CSharpArgument {
  readonly name?: string;
  readonly value: CSharpExpression;
}

/** A type's own name, without its namespace. */
export interface CSharpTypeName {
  readonly name: string;
  readonly typeArguments: readonly string[];
  readonly isArray: boolean;
}

export type CSharpExpression = Span &
  (
    | { readonly kind: 'number' | 'string'; readonly text: string }
    | { readonly kind: 'template'; readonly parts: readonly (string | CSharpExpression)[] }
    | { readonly kind: 'name'; readonly name: string; readonly typeArguments: readonly string[] }
    | {
        readonly kind: 'member';
        readonly target: CSharpExpression;
        readonly name: string;
        readonly typeArguments: readonly string[];
      }
    | {
        readonly kind: 'call';
        readonly target: CSharpExpression;
        readonly args: readonly CSharpArgument[];
      }
    | {
        readonly kind: 'index';
        readonly target: CSharpExpression;
        readonly index: CSharpExpression;
      }
    | { readonly kind: 'unary'; readonly operator: string; readonly operand: CSharpExpression }
    | {
        readonly kind: 'binary';
        readonly operator: string;
        readonly left: CSharpExpression;
        readonly right: CSharpExpression;
      }
    | { readonly kind: 'cast'; readonly type: CSharpTypeName; readonly operand: CSharpExpression }
    | { readonly kind: 'lambda'; readonly parameter: string; readonly body: CSharpExpression }
    | {
        readonly kind: 'new';
        readonly type: CSharpTypeName;
        readonly args: readonly CSharpArgument[];
        readonly items: readonly CSharpExpression[];
      }
    /** `{ a, b }` or `[a, b]`. */
    | { readonly kind: 'list'; readonly items: readonly CSharpExpression[] }
    /** `Name = value` or `["name"] = value`, in an initializer. */
    | {
        readonly kind: 'entry';
        readonly key: string | CSharpExpression;
        readonly value: CSharpExpression;
      }
  );

export type ExpressionNode<Kind extends CSharpExpression['kind']> = Extract<
  CSharpExpression,
  { kind: Kind }
>;

export interface CSharpStatement extends Span {
  /** The variable that is declared or assigned. */
  readonly variable?: string;
  readonly type?: CSharpTypeName;
  readonly value: CSharpExpression;
}
