import type { BsonValue } from '../../bson';
import type { StoredShape } from '../classes/shapes';
import { binaryNode } from '../syntax/rewrites';
import { type CSharpExpression, type ExpressionNode, sourceText } from '../syntax/tree';
import { dottedName, freeNames } from '../syntax/walk';
import type { CodeContext, Evaluated } from '../values/meaning';
import type { CSharpReader } from '../values/reader';

/** An aggregation expression, with the shape of its result. */
export interface Translated {
  readonly value: BsonValue;
  readonly shape: StoredShape;
  /** The value before a cast that only widens it, which arithmetic leaves out. */
  readonly narrower?: BsonValue;
  /** It does not depend on the document. */
  readonly isConstant?: boolean;
}

/** What a lambda's parameter stands for. */
export interface LambdaSymbol extends Translated {
  /** Its path in a filter, if a filter can reach it. Empty for the document or the element itself. */
  readonly path?: string;
}

function withoutFixedBranch(node: ExpressionNode<'conditional'>): CSharpExpression {
  const { condition, yes, no } = node;
  const [first, second] = [yes, no].map(
    (branch) => /^(true|false)$/.exec(dottedName(branch) ?? '')?.[0],
  );
  const opposite: CSharpExpression = {
    ...condition,
    kind: 'unary',
    operator: '!',
    operand: condition,
  };
  if (first && second) return first === second ? yes : first === 'true' ? condition : opposite;
  if (first)
    return first === 'true' ? binaryNode(condition, '||', no) : binaryNode(opposite, '&&', no);
  if (second)
    return second === 'true' ? binaryNode(opposite, '||', yes) : binaryNode(condition, '&&', yes);
  return node;
}

/** A lambda that the driver translates, as it is seen from one place inside it. */
export class LambdaScope {
  constructor(
    readonly reader: CSharpReader,
    readonly context: CodeContext,
    readonly symbols: ReadonlyMap<string, LambdaSymbol> = new Map(),
  ) {}

  /** Whether the program works the expression out before the driver sees it. */
  isConstant(node: CSharpExpression): boolean {
    return ![...freeNames(node)].some((name) => this.symbols.has(name));
  }

  constant(node: CSharpExpression | undefined): Evaluated | undefined {
    return node && this.isConstant(node) ? this.context.evaluate(node) : undefined;
  }

  /** Goes into a lambda that is written inside this one. */
  enter(
    node: CSharpExpression,
    symbols: readonly LambdaSymbol[],
  ): { scope: LambdaScope; body: CSharpExpression } {
    if (node.kind !== 'lambda' || node.parameters.length !== symbols.length)
      return this.refuse(node);
    const added = symbols.map((symbol, at) => [node.parameters[at]?.name ?? '', symbol] as const);
    return {
      scope: new LambdaScope(this.reader, this.context, new Map([...this.symbols, ...added])),
      body: node.body,
    };
  }

  /** Inside `$elemMatch`, a filter cannot reach the outer parameters. */
  withoutPaths(): LambdaScope {
    const symbols = [...this.symbols].map(
      ([name, { value, shape }]) => [name, { value, shape }] as const,
    );
    return new LambdaScope(this.reader, this.context, new Map(symbols));
  }

  /**
   * Takes the branch of each `?:` whose condition does not depend on the document. Like the driver,
   * it turns one that has `true` or `false` for a branch into `&&` or `||`.
   */
  simplify(node: CSharpExpression): CSharpExpression {
    if (node.kind !== 'conditional') return node;
    if (!this.isConstant(node.condition)) return withoutFixedBranch(node);
    return this.simplify(this.context.decide(node.condition) ? node.yes : node.no);
  }

  refuse(node: CSharpExpression): never {
    return this.reader.fail(
      `Docent cannot tell what the driver makes of ${sourceText(node).slice(0, 80)}.`,
      node,
    );
  }
}

/** The symbol for the documents that a stage or a filter is applied to. */
export const rootSymbol = (shape: StoredShape): LambdaSymbol =>
  shape.kind === 'wrapped'
    ? { value: { type: 'string', value: '$_v' }, shape: shape.value, path: '_v' }
    : { value: { type: 'string', value: '$$ROOT' }, shape, path: '' };

/** Goes into a lambda that was passed to the driver. */
export function openLambda(
  reader: CSharpReader,
  given: Evaluated,
  ...symbols: LambdaSymbol[]
): { scope: LambdaScope; body: CSharpExpression } {
  const { meaning } = given;
  return meaning.kind === 'lambda'
    ? new LambdaScope(reader, meaning.context).enter(meaning.node, symbols)
    : reader.wrong(given, 'A lambda');
}
