/** Patterns and query syntax, rewritten as the comparisons and calls that the compiler makes of them. */
import { identifier, requireType } from './literals';
import type { SyntaxNode } from './syntax-node';
import { type CodeSpan, type CSharpExpression, sourceText } from './tree';

type Lower = (node: SyntaxNode | undefined) => CSharpExpression;

const spanOnly = ({ file, start, end }: CodeSpan): CodeSpan => ({ file, start, end });

export const nameNode = (name: string, at: CodeSpan): CSharpExpression => ({
  ...spanOnly(at),
  kind: 'name',
  name,
  typeArguments: [],
});

export const binaryNode = (
  left: CSharpExpression,
  operator: string,
  right: CSharpExpression,
): CSharpExpression => ({
  ...spanOnly(right),
  kind: 'binary',
  operator,
  left,
  right,
  shown: `${sourceText(left)} ${operator} ${sourceText(right)}`,
});

const memberNode = (target: CSharpExpression, name: string, at: CodeSpan): CSharpExpression => ({
  ...spanOnly(at),
  kind: 'member',
  target,
  name,
  typeArguments: [],
  nameStart: at.start,
  shown: `${sourceText(target)}.${name}`,
});

export function patternTest(
  subject: CSharpExpression,
  pattern: SyntaxNode,
  lower: Lower,
): CSharpExpression {
  const { span, children } = pattern;
  const [first = pattern, second = pattern] = children;
  const test = (inner: SyntaxNode): CSharpExpression => patternTest(subject, inner, lower);
  const shown = `${sourceText(subject)} is ${sourceText(span)}`;
  const isType = (): CSharpExpression => ({
    ...span,
    shown,
    kind: 'is',
    operand: subject,
    type: requireType(first),
  });
  switch (pattern.type) {
    case 'discard':
      return nameNode('true', span);
    case 'parenthesized_pattern':
      return test(first);
    case 'negated_pattern':
      return { ...span, shown, kind: 'unary', operator: '!', operand: test(first) };
    case 'and_pattern':
    case 'or_pattern':
      return binaryNode(test(first), pattern.type === 'or_pattern' ? '||' : '&&', test(second));
    case 'relational_pattern':
      return binaryNode(subject, pattern.all[0]?.text ?? '', lower(first));
    case 'constant_pattern':
      return first.type === 'identifier' ? isType() : binaryNode(subject, '==', lower(first));
    case 'type_pattern':
    case 'declaration_pattern':
      return isType();
    default: {
      if (first.type !== 'property_pattern_clause')
        return { ...span, shown, kind: 'unsupported', parts: [subject] };
      const tests = first.children.map(({ children: [name, inner = pattern] }) =>
        patternTest(memberNode(subject, identifier(name), span), inner, lower),
      );
      const present = binaryNode(subject, '!=', nameNode('null', span));
      return tests.reduce((all, next) => binaryNode(all, '&&', next), present);
    }
  }
}

/** The test of a `case` or of an arm of a switch expression. Undefined for `default`. */
export function caseTest(
  subject: CSharpExpression,
  arm: SyntaxNode,
  lower: Lower,
): CSharpExpression | undefined {
  const [pattern] = arm.children;
  if (!pattern || arm.child('default')) return undefined;
  const test = /pattern$|^discard$/.test(pattern.type)
    ? patternTest(subject, pattern, lower)
    : binaryNode(subject, '==', lower(pattern));
  const guard = arm.child('when_clause');
  return guard ? binaryNode(test, '&&', lower(guard.children[0])) : test;
}

export function queryAsCalls(query: SyntaxNode, lower: Lower): CSharpExpression {
  const [from = query, ...clauses] = query.children;
  let range = [identifier(from.part('name'))];
  let chain = lower(from.after('in'));
  const lambda = (body: CSharpExpression, names = range): CSharpExpression => ({
    ...spanOnly(body),
    kind: 'lambda',
    parameters: names.map((name) => ({ ...spanOnly(body), name, modifiers: [], attributes: [] })),
    body,
  });
  const add = (name: string, at: SyntaxNode, ...values: CSharpExpression[]): void => {
    const target = memberNode(chain, name, at.span);
    chain = { ...query.span, kind: 'call', target, args: values.map((value) => ({ value })) };
  };
  for (const [at, clause] of clauses.entries()) {
    const [first, second] = clause.children;
    const next = clauses[at + 1];
    const selected = next?.type === 'select_clause' && lower(next.children[0]);
    if (clause.type === 'identifier') range = [identifier(clause)];
    else if (clause.type === 'where_clause') add('Where', clause, lambda(lower(first)));
    else if (clause.type === 'select_clause') {
      if (range.length === 1) add('Select', clause, lambda(lower(first)));
    } else if (clause.type === 'group_clause') {
      const element = identifier(first) === range[0] ? [] : [lambda(lower(first))];
      add('GroupBy', clause, lambda(lower(second)), ...element);
    } else if (clause.type === 'order_by_clause') {
      for (const key of clause.children) {
        const descending = clause.all[clause.all.indexOf(key) + 1]?.type === 'descending';
        add(
          `${key === first ? 'Order' : 'Then'}By${descending ? 'Descending' : ''}`,
          key,
          lambda(lower(key)),
        );
      }
    } else if (clause.type === 'from_clause' && selected) {
      const items = lambda(lower(clause.after('in')));
      range = [...range, identifier(clause.part('name'))];
      add('SelectMany', clause, items, lambda(selected));
    } else if (clause.type === 'join_clause' && selected) {
      const inner = identifier(clause.all[clause.all.findIndex(({ type }) => type === 'in') - 1]);
      const group = clause.child('join_into_clause')?.children[0];
      const keys = [
        lambda(lower(clause.after('on'))),
        lambda(lower(clause.after('equals')), [inner]),
      ];
      range = [...range, group ? identifier(group) : inner];
      add(
        group ? 'GroupJoin' : 'Join',
        clause,
        lower(clause.after('in')),
        ...keys,
        lambda(selected),
      );
    }
    // No method has a keyword's name, so any other clause is refused where it stands.
    else add(clause.all[0]?.text ?? '', clause);
  }
  return chain;
}
