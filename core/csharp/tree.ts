import type { Span } from '../syntax/parse-error';

export interface Argument {
  readonly name?: string;
  readonly value: Expression;
}

/** A type's own name, without its namespace. */
export interface TypeName {
  readonly name: string;
  readonly typeArguments: readonly string[];
  readonly isArray: boolean;
}

export type Expression = Span &
  (
    | { readonly kind: 'number' | 'string'; readonly text: string }
    | { readonly kind: 'template'; readonly parts: readonly (string | Expression)[] }
    | { readonly kind: 'name'; readonly name: string; readonly typeArguments: readonly string[] }
    | {
        readonly kind: 'member';
        readonly target: Expression;
        readonly name: string;
        readonly typeArguments: readonly string[];
      }
    | { readonly kind: 'call'; readonly target: Expression; readonly args: readonly Argument[] }
    | { readonly kind: 'index'; readonly target: Expression; readonly index: Expression }
    | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
    | {
        readonly kind: 'binary';
        readonly operator: string;
        readonly left: Expression;
        readonly right: Expression;
      }
    | { readonly kind: 'cast'; readonly type: TypeName; readonly operand: Expression }
    | { readonly kind: 'lambda'; readonly parameter: string; readonly body: Expression }
    | {
        readonly kind: 'new';
        readonly type: TypeName;
        readonly args: readonly Argument[];
        readonly items: readonly Expression[];
      }
    /** `{ a, b }` or `[a, b]`. */
    | { readonly kind: 'list'; readonly items: readonly Expression[] }
    /** `Name = value` or `["name"] = value`, in an initializer. */
    | { readonly kind: 'entry'; readonly key: string | Expression; readonly value: Expression }
  );

export type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

export interface Statement extends Span {
  /** The variable that is declared or assigned. */
  readonly variable?: string;
  readonly type?: TypeName;
  readonly value: Expression;
}
