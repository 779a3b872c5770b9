/**
 * The grammar differs from C# in three places. It takes `a is null || b` for `a is (null || b)`,
 * `(a) - b` for a cast of `-b`, and `(int)a.B<C>(d)` for two comparisons. Each run of operators is therefore taken apart and joined again.
 */
import { SyntaxNode } from './syntax-node';

const LEVELS = ['??', '||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >> >>>', '+ -', '* / %'];

const level = ({ type }: SyntaxNode): number =>
  LEVELS.findIndex((operators) => operators.split(' ').includes(type));

const bindsLooserThanIs = (node: SyntaxNode | undefined): boolean =>
  node?.type === 'binary_expression' &&
  level(node.part('operator') ?? node) <= LEVELS.indexOf('== !=');

function copy(node: SyntaxNode, field: string | null, all = node.all): SyntaxNode {
  const end = all.at(-1)?.span.end ?? node.span.end;
  const made = new SyntaxNode(
    node.type,
    field,
    { ...node.span, end: all === node.all ? node.span.end : end },
    node.mark,
  );
  made.all.push(...all);
  return made;
}

/** A pattern without what it has wrongly taken in at its end, followed by that. */
function splitPattern(node: SyntaxNode): SyntaxNode[] {
  const last = node.all.at(-1);
  const isOpen = /^(is_pattern_expression|(negated|and|or|constant|relational)_pattern)$/.test(
    node.type,
  );
  if (bindsLooserThanIs(node)) {
    const [left = node, operator = node, right = node] = node.all;
    return [...splitPattern(left), operator, ...listRun(right)];
  }
  const [condition, mark] = node.type === 'conditional_expression' ? node.all : [];
  if (condition && mark) return [...splitPattern(condition), mark, node];
  const [own, ...rest] = isOpen && last ? splitPattern(last) : [];
  return own && last && rest.length > 0
    ? [copy(node, node.field, node.all.with(-1, copy(own, last.field))), ...rest]
    : [node];
}

const madeNode = (type: string, field: string | null, all: SyntaxNode[]): SyntaxNode =>
  copy(new SyntaxNode(type, field, (all[0] as SyntaxNode).span, 'named'), field, all);

/** `B` or `a.B`, with a type argument. */
function withTypeArgument(name: SyntaxNode, type: SyntaxNode): SyntaxNode {
  const last = name.part('name');
  return last
    ? copy(name, 'function', name.all.with(-1, copy(withTypeArgument(last, type), 'name')))
    : madeNode('generic_name', 'function', [name, madeNode('type_argument_list', null, [type])]);
}

/** Joins `(int)a.B`, `C` and `(d).E()`. The casts and `await` come to stand around the whole. */
function joinGenericCall(
  left: SyntaxNode,
  type: SyntaxNode,
  right: SyntaxNode,
): SyntaxNode | undefined {
  const [operand, first] = [left.all.at(-1), right.all[0]];
  if (operand && /^(cast|await)_expression$/.test(left.type)) {
    const inner = joinGenericCall(operand, type, right);
    return inner && copy(left, left.field, left.all.with(-1, copy(inner, operand.field)));
  }
  if (!first) return undefined;
  if (/^(parenthesized|tuple)_expression$/.test(right.type)) {
    const args = right.all.map((part) =>
      part.mark === 'named' && part.type !== 'argument' ? madeNode('argument', null, [part]) : part,
    );
    return madeNode('invocation_expression', right.field, [
      withTypeArgument(left, type),
      madeNode('argument_list', 'arguments', args),
    ]);
  }
  const start = joinGenericCall(left, type, first);
  return start && madeNode(right.type, right.field, right.all.with(0, start));
}

/** C# cannot compare the result of `<` with `>`, so `< C >` always gives a type argument. */
function joinGenericCalls(run: readonly SyntaxNode[]): readonly SyntaxNode[] {
  const at = run.findIndex(({ type }, index) => type === '<' && run[index + 2]?.type === '>');
  const [left, , type, , right] = at < 0 ? [] : run.slice(at - 1);
  const call = left && type && right && joinGenericCall(left, type, right);
  return call ? joinGenericCalls(run.toSpliced(at - 1, 5, call)) : run;
}

/** Operands and operators, in turn. */
function listRun(node: SyntaxNode): SyntaxNode[] {
  if (node.hasError) return [node];
  if (node.type === 'is_pattern_expression') return splitPattern(node);
  const [left, operator, right] = node.all;
  if (node.type === 'binary_expression' && left && operator && right)
    return [...listRun(left), operator, ...listRun(right)];
  const [name, value] = node.type === 'cast_expression' ? node.children : [];
  const [sign, operand] = value?.type === 'prefix_unary_expression' ? value.all : [];
  if (
    !name ||
    !sign ||
    !operand ||
    level(sign) < 0 ||
    !/^(identifier|qualified_name)$/.test(name.type)
  )
    return [node];
  const inParentheses = new SyntaxNode('parenthesized_expression', null, node.span, 'named');
  return [copy(inParentheses, null, node.all.slice(0, -1)), sign, ...listRun(operand)];
}

function joinRun(run: readonly SyntaxNode[], field: string | null): SyntaxNode {
  const operators = run.filter((_, at) => at % 2 === 1);
  const loosest = Math.min(...operators.map(level));
  // Only `??` groups from the right.
  const operator = operators[loosest === 0 ? 'find' : 'findLast'](
    (each) => level(each) === loosest,
  );
  const first = run[0] as SyntaxNode;
  if (!operator) return copy(repairChildren(first), field);
  const at = run.indexOf(operator);
  const conditional = operator.type === '?' ? run[at + 1] : undefined;
  if (conditional) {
    const branches = repairChildren(copy(conditional, null, conditional.all.slice(1))).all;
    return copy(new SyntaxNode(conditional.type, field, first.span, 'named'), field, [
      joinRun(run.slice(0, at), 'condition'),
      ...branches,
    ]);
  }
  const parts = [
    joinRun(run.slice(0, at), 'left'),
    copy(operator, 'operator'),
    joinRun(run.slice(at + 1), 'right'),
  ];
  return copy(new SyntaxNode('binary_expression', field, first.span, 'named'), field, parts);
}

export function repairChildren(node: SyntaxNode): SyntaxNode {
  for (const [at, child] of node.all.entries()) {
    const run = listRun(child);
    node.all[at] =
      run.length > 1 ? joinRun(joinGenericCalls(run), child.field) : repairChildren(child);
  }
  return node;
}
