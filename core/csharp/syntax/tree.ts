/** The parts of C# that bear on a query. Whatever else the grammar finds is `unsupported`. */
import type { Span } from '../../syntax/parse-error';

export interface CodeSpan extends Span {
  /** The whole text that the positions count in: the paste, or a file of the project. */
  readonly file: string;
  /** Stands for the source of a node that was rewritten, such as a `case` label. */
  readonly shown?: string;
}

/** A type without its namespace. An array is named `[]`, and has its element as the argument. */
export interface CSharpTypeName {
  readonly name: string;
  readonly typeArguments: readonly CSharpTypeName[];
  readonly nullable?: boolean;
}

export interface CSharpArgument {
  readonly name?: string;
  readonly value: CSharpExpression;
  /** Passed with `out` or `ref`, so the callee may assign it. */
  readonly assigned?: boolean;
}

export interface CSharpParameter extends CodeSpan {
  readonly name: string;
  readonly type?: CSharpTypeName;
  readonly fallback?: CSharpExpression;
  readonly modifiers: readonly string[];
  readonly attributes: readonly CSharpAttribute[];
}

interface ExpressionForms {
  number: { text: string };
  string: { text: string; isCharacter?: boolean };
  template: { parts: readonly (string | CSharpExpression)[] };
  name: { name: string; typeArguments: readonly CSharpTypeName[] };
  member: {
    target: CSharpExpression;
    name: string;
    typeArguments: readonly CSharpTypeName[];
    /** Where the name starts. */
    nameStart: number;
    /** Written with `?.`. */
    optional?: boolean;
  };
  call: { target: CSharpExpression; args: readonly CSharpArgument[] };
  index: { target: CSharpExpression; index: CSharpExpression };
  unary: { operator: string; operand: CSharpExpression };
  binary: { operator: string; left: CSharpExpression; right: CSharpExpression };
  assign: { operator: string; left: CSharpExpression; right: CSharpExpression };
  conditional: { condition: CSharpExpression; yes: CSharpExpression; no: CSharpExpression };
  cast: { type: CSharpTypeName; operand: CSharpExpression };
  is: { type: CSharpTypeName; operand: CSharpExpression };
  default: { type?: CSharpTypeName };
  typeof: { type: CSharpTypeName };
  lambda: { parameters: readonly CSharpParameter[]; body: CSharpExpression };
  /** The body of a lambda that has statements. */
  statements: { body: CSharpStatement };
  /** Without a type it is `new()`. */
  new: {
    type?: CSharpTypeName;
    args: readonly CSharpArgument[];
    items: readonly CSharpExpression[];
  };
  anonymous: { members: readonly { name: string; value: CSharpExpression }[] };
  /** `{ a, b }` or `[a, b]`. */
  list: { items: readonly CSharpExpression[] };
  /** `Name = value` or `["name"] = value`, in an initializer. */
  entry: { key: string | CSharpExpression; value: CSharpExpression };
  unsupported: { parts: readonly CSharpExpression[] };
}

export type ExpressionNode<Kind extends keyof ExpressionForms> = {
  [Each in Kind]: CodeSpan & { readonly kind: Each } & Readonly<ExpressionForms[Each]>;
}[Kind];

export type CSharpExpression = ExpressionNode<keyof ExpressionForms>;

interface StatementForms {
  /** A block ends the variables that it declares, and a sequence does not. */
  block: { statements: readonly CSharpStatement[] };
  sequence: { statements: readonly CSharpStatement[] };
  declare: { name: string; type?: CSharpTypeName; value?: CSharpExpression };
  expression: { value: CSharpExpression };
  if: { condition: CSharpExpression; yes: CSharpStatement; no?: CSharpStatement };
  /** The sections of a `switch` as a chain of `if`, which `break` leaves. */
  switch: { body: CSharpStatement };
  foreach: { name: string; type?: CSharpTypeName; items: CSharpExpression; body: CSharpStatement };
  loop: { condition?: CSharpExpression; body: CSharpStatement; step?: CSharpStatement };
  /** A `catch`, whose effects are not those of the usual path. */
  aside: { body: CSharpStatement };
  exit: { how: 'return' | 'throw' | 'break' | 'continue'; value?: CSharpExpression };
  function: { method: CSharpMethod };
}

export type StatementNode<Kind extends keyof StatementForms> = {
  [Each in Kind]: CodeSpan & { readonly kind: Each } & Readonly<StatementForms[Each]>;
}[Kind];

export type CSharpStatement = StatementNode<keyof StatementForms>;

export interface CSharpAttribute {
  /** Without the ending `Attribute`. */
  readonly name: string;
  readonly args: readonly CSharpArgument[];
}

export interface CSharpMethod extends CodeSpan {
  readonly name: string;
  readonly typeParameters: readonly string[];
  readonly parameters: readonly CSharpParameter[];
  readonly modifiers: readonly string[];
  readonly returns?: CSharpTypeName;
  readonly body?: CSharpStatement;
  /** A constructor's call of `base` or `this`. */
  readonly chained?: { readonly to: string; readonly args: readonly CSharpArgument[] };
  /** The first syntax error in it. */
  readonly damage?: SyntaxDamage;
}

export interface SyntaxDamage extends CodeSpan {
  readonly reason: string;
}

/** A field, a property, or a member of an enum. */
export interface CSharpMember extends CodeSpan {
  readonly name: string;
  readonly type: CSharpTypeName;
  readonly attributes: readonly CSharpAttribute[];
  readonly modifiers: readonly string[];
  readonly isField: boolean;
  readonly settable: boolean;
  /** Its setter is private or protected. */
  readonly guarded?: boolean;
  readonly initializer?: CSharpExpression;
  readonly getter?: CSharpStatement;
}

export interface CSharpDeclaration {
  readonly name: string;
  readonly kind: 'class' | 'struct' | 'interface' | 'enum';
  readonly typeParameters: readonly string[];
  readonly bases: readonly CSharpTypeName[];
  readonly attributes: readonly CSharpAttribute[];
  readonly modifiers: readonly string[];
  readonly members: readonly CSharpMember[];
  readonly methods: readonly CSharpMethod[];
  readonly constructors: readonly CSharpMethod[];
  /** The parameters of its primary constructor, which all its code can use. */
  readonly parameters: readonly CSharpParameter[];
  /** The type that it is nested in. */
  readonly outer?: string;
  readonly damaged: boolean;
}

export interface CSharpUnit {
  readonly statements: readonly CSharpStatement[];
  /** Members that were pasted without their class belong to a class with an empty name. */
  readonly declarations: readonly CSharpDeclaration[];
  /** The first syntax error outside any method. */
  readonly damage?: SyntaxDamage;
}

export const namedType = (name: string, ...typeArguments: CSharpTypeName[]): CSharpTypeName => ({
  name,
  typeArguments,
});

export function printType({ name, typeArguments, nullable }: CSharpTypeName): string {
  const inner = typeArguments.map(printType).join(', ');
  const plain = name === '[]' ? `${inner}[]` : inner ? `${name}<${inner}>` : name;
  return nullable ? `${plain}?` : plain;
}

export const sourceText = ({ file, start, end, shown }: CodeSpan): string =>
  shown ?? file.slice(start, end).replace(/\s+/g, ' ');
