/** Turns the grammar's expressions and statements, which hold each other, into those of `tree.ts`. */
import { identifier, lowerType, requireType, stringPieces } from './literals';
import { binaryNode, caseTest, nameNode, patternTest, queryAsCalls } from './rewrites';
import { findDamage, type SyntaxNode } from './syntax-node';
import {
  type CSharpArgument,
  type CSharpAttribute,
  type CSharpExpression,
  type CSharpMethod,
  type CSharpParameter,
  type CSharpStatement,
  namedType,
} from './tree';
import { lastName } from './walk';

const NOTHING: CSharpExpression = { kind: 'unsupported', parts: [], file: '', start: 0, end: 0 };

export const lowerArguments = (list: SyntaxNode | undefined): CSharpArgument[] =>
  (list?.children ?? []).map((argument) => ({
    name: argument.part('name') && identifier(argument.part('name')),
    value: lowerExpression(argument.children.at(-1)),
    assigned: argument.all.some(({ type }) => type === 'out' || type === 'ref'),
  }));

export const lowerModifiers = (node: SyntaxNode): string[] =>
  node.every('modifier').map(({ text }) => text);

export const lowerAttributes = (node: SyntaxNode): CSharpAttribute[] =>
  node
    .every('attribute_list')
    .flatMap((list) => list.every('attribute'))
    .map((attribute) => ({
      name: requireType(attribute.part('name')).name.replace(/Attribute$/, ''),
      args: lowerArguments(attribute.child('attribute_argument_list')),
    }));

export function lowerParameters(list: SyntaxNode | undefined): CSharpParameter[] {
  if (list?.type === 'implicit_parameter')
    return [{ ...list.span, name: identifier(list), modifiers: [], attributes: [] }];
  // The grammar puts the parts of a `params` parameter directly in the list.
  const nodes = list ? [...list.every('parameter'), ...(list.part('name') ? [list] : [])] : [];
  return nodes.map((node) => ({
    ...node.span,
    name: identifier(node.part('name')),
    type: lowerType(node.part('type')),
    fallback: node.child('=') && lowerExpression(node.after('=')),
    modifiers: node === list ? ['params'] : lowerModifiers(node),
    attributes: lowerAttributes(node),
  }));
}

function lowerItems(initializer: SyntaxNode | undefined): CSharpExpression[] {
  return (initializer?.children ?? []).map((item) => {
    const left = item.type === 'assignment_expression' ? item.part('left') : undefined;
    if (!left) return lowerExpression(item);
    const key = left.type === 'identifier' ? identifier(left) : lowerExpression(left.children[0]);
    return { ...item.span, kind: 'entry', key, value: lowerExpression(item.part('right')) };
  });
}

function lowerMember(
  node: SyntaxNode,
  owner: SyntaxNode | undefined,
  name = node,
): CSharpExpression {
  const isGeneric = name.type === 'generic_name';
  return {
    ...node.span,
    kind: 'member',
    target: lowerExpression(owner),
    name: identifier(isGeneric ? name.children[0] : name),
    typeArguments: isGeneric ? requireType(name).typeArguments : [],
    nameStart: name.span.start,
    optional: node.type === 'conditional_access_expression',
  };
}

function lowerTemplate(node: SyntaxNode): CSharpExpression {
  const holes = node.every('interpolation');
  const values = holes.map((hole) =>
    hole.children.filter(({ type }) => type !== 'interpolation_brace'),
  );
  // A format or an alignment depends on the machine's culture.
  if (values.some(({ length }) => length !== 1))
    return {
      ...node.span,
      kind: 'unsupported',
      parts: values.map(([value]) => lowerExpression(value)),
    };
  const parts = stringPieces(node, holes).flatMap((piece, at) =>
    at < holes.length ? [piece, lowerExpression(values[at]?.[0])] : [piece],
  );
  return { ...node.span, kind: 'template', parts };
}

function lowerAnonymous(node: SyntaxNode): CSharpExpression {
  const members = node.children.flatMap((child) => {
    const at = node.all.indexOf(child);
    if (node.all[at + 1]?.type === '=') return [];
    const value = lowerExpression(child);
    const name = node.all[at - 1]?.type === '=' ? identifier(node.all[at - 2]) : lastName(value);
    return { name: name ?? '', value };
  });
  return { ...node.span, kind: 'anonymous', members };
}

export function lowerExpression(node: SyntaxNode | undefined): CSharpExpression {
  if (!node) return NOTHING;
  const { span, children } = node;
  const [first, second] = children;
  const part = (field: string): CSharpExpression => lowerExpression(node.part(field));
  const operator = node.all.find(({ mark }) => mark === 'token')?.text ?? '';
  switch (node.type) {
    case 'integer_literal':
    case 'real_literal':
      return { ...span, kind: 'number', text: node.text };
    case 'string_literal':
    case 'verbatim_string_literal':
    case 'raw_string_literal':
    case 'character_literal':
      return {
        ...span,
        kind: 'string',
        text: stringPieces(node).join(''),
        isCharacter: node.type === 'character_literal',
      };
    case 'interpolated_string_expression':
      return lowerTemplate(node);
    case 'identifier':
    case 'predefined_type':
    case 'boolean_literal':
    case 'null_literal':
    case 'this':
    case 'base':
      return nameNode(identifier(node), span);
    case 'generic_name':
      return { ...span, kind: 'name', ...requireType(node) };
    case 'declaration_expression':
    case 'alias_qualified_name':
      return part('name');
    case 'parenthesized_expression':
    case 'await_expression':
    case 'checked_expression':
    case 'argument':
    case 'collection_element':
    case 'expression_element':
    case 'arrow_expression_clause':
      return lowerExpression(children.at(-1));
    case 'member_access_expression':
    case 'qualified_name':
      return lowerMember(node, node.part('expression') ?? first, node.part('name'));
    case 'conditional_access_expression':
      return second?.type === 'member_binding_expression'
        ? lowerMember(node, first, second.part('name'))
        : {
            ...span,
            kind: 'index',
            target: lowerExpression(first),
            index: lowerExpression(second?.children[0]),
          };
    case 'element_access_expression':
      if (second?.children.length !== 1) break;
      return {
        ...span,
        kind: 'index',
        target: part('expression'),
        index: lowerExpression(second.children[0]),
      };
    case 'invocation_expression':
      return {
        ...span,
        kind: 'call',
        target: part('function'),
        args: lowerArguments(node.part('arguments')),
      };
    case 'prefix_unary_expression':
    case 'postfix_unary_expression':
    case 'spread_element': {
      const operand = lowerExpression(first);
      if (operator === '++' || operator === '--')
        return {
          ...span,
          kind: 'assign',
          operator: `${operator[0]}=`,
          left: operand,
          right: { ...span, kind: 'number', text: '1' },
        };
      return node.type === 'postfix_unary_expression'
        ? operand
        : { ...span, kind: 'unary', operator, operand };
    }
    case 'binary_expression':
    case 'assignment_expression': {
      const sides = {
        ...span,
        operator: node.part('operator')?.text ?? '',
        left: part('left'),
        right: part('right'),
      };
      if (node.type === 'binary_expression') return { ...sides, kind: 'binary' };
      // The `_ =` that makes a statement of a loose expression has no text of its own.
      return /^_?$/.test(node.part('left')?.text ?? '')
        ? sides.right
        : { ...sides, kind: 'assign' };
    }
    case 'conditional_expression':
      return {
        ...span,
        kind: 'conditional',
        condition: part('condition'),
        yes: part('consequence'),
        no: part('alternative'),
      };
    case 'switch_expression':
      return node.every('switch_expression_arm').reduceRight<CSharpExpression>(
        (no, arm) => ({
          ...span,
          kind: 'conditional',
          condition: caseTest(lowerExpression(first), arm, lowerExpression) ?? NOTHING,
          yes: lowerExpression(arm.children.at(-1)),
          no,
        }),
        { ...span, kind: 'unary', operator: 'throw', operand: NOTHING },
      );
    case 'throw_expression':
      return { ...span, kind: 'unary', operator: 'throw', operand: lowerExpression(first) };
    case 'cast_expression':
      return {
        ...span,
        kind: 'cast',
        type: requireType(node.part('type')),
        operand: part('value'),
      };
    case 'as_expression':
    case 'is_expression':
      return {
        ...span,
        kind: operator === 'as' ? 'cast' : 'is',
        type: requireType(node.part('right')),
        operand: part('left'),
      };
    case 'is_pattern_expression':
      return {
        ...patternTest(part('expression'), node.part('pattern') ?? node, lowerExpression),
        ...span,
        shown: undefined,
      };
    case 'default_expression':
      return { ...span, kind: 'default', type: lowerType(first) };
    case 'typeof_expression':
      return { ...span, kind: 'typeof', type: requireType(first) };
    case 'lambda_expression':
    case 'anonymous_method_expression':
      return {
        ...span,
        kind: 'lambda',
        parameters: lowerParameters(node.part('parameters')),
        body: lowerExpression(children.at(-1)),
      };
    case 'block':
      return { ...span, kind: 'statements', body: lowerStatement(node) };
    case 'object_creation_expression':
    case 'implicit_object_creation_expression':
    case 'array_creation_expression':
    case 'implicit_array_creation_expression': {
      const initializer = node.child('initializer_expression');
      // An array that is only given a size is filled in later, in ways that are not followed.
      if (node.type === 'array_creation_expression' && !initializer && !node.text.endsWith('[0]'))
        break;
      const type = node.type.startsWith('implicit_array')
        ? namedType('[]')
        : lowerType(node.part('type'));
      return {
        ...span,
        kind: 'new',
        type,
        args: lowerArguments(node.child('argument_list')),
        items: lowerItems(initializer),
      };
    }
    case 'anonymous_object_creation_expression':
      return lowerAnonymous(node);
    case 'initializer_expression':
    case 'collection_expression':
      return { ...span, kind: 'list', items: lowerItems(node) };
    case 'query_expression':
      return queryAsCalls(node, lowerExpression);
  }
  return { ...span, kind: 'unsupported', parts: children.map(lowerExpression) };
}

/** A block, or `=> value`, which returns the value. */
export function lowerBody(node: SyntaxNode | undefined): CSharpStatement | undefined {
  return node?.type === 'arrow_expression_clause'
    ? { ...node.span, kind: 'exit', how: 'return', value: lowerExpression(node) }
    : node && lowerStatement(node);
}

export const lowerTypeParameters = (node: SyntaxNode): string[] =>
  node.child('type_parameter_list')?.children.map((each) => identifier(each.part('name'))) ?? [];

export function lowerMethod(node: SyntaxNode): CSharpMethod {
  const chained = node.child('constructor_initializer');
  const returns = lowerType(node.part('returns') ?? node.part('type'));
  const body = node.part('body');
  const returnsNothing =
    !returns || (/^(void|Task)$/.test(returns.name) && returns.typeArguments.length === 0);
  return {
    ...node.span,
    name: identifier(node.part('name')),
    typeParameters: lowerTypeParameters(node),
    parameters: lowerParameters(node.part('parameters')),
    modifiers: lowerModifiers(node),
    returns,
    body: body && returnsNothing ? lowerStatement(body) : lowerBody(body),
    chained: chained && {
      to: chained.child('this') ? 'this' : 'base',
      args: lowerArguments(chained.child('argument_list')),
    },
    damage: findDamage(node),
  };
}

function lowerSwitch(node: SyntaxNode): CSharpStatement {
  const subject = lowerExpression(node.part('value'));
  const cases: { condition: CSharpExpression; yes: CSharpStatement }[] = [];
  let fallback: CSharpStatement | undefined;
  let labels: (CSharpExpression | undefined)[] = [];
  for (const section of node.part('body')?.children ?? []) {
    labels.push(caseTest(subject, section, lowerExpression));
    const statements = section.children
      .filter(({ type }) => /statement$|^block$/.test(type))
      .map(lowerStatement);
    if (statements.length === 0) continue;
    const yes: CSharpStatement = { ...section.span, kind: 'sequence', statements };
    const tests = labels.filter((label) => label !== undefined);
    if (tests.length < labels.length) fallback = yes;
    else cases.push({ condition: tests.reduce((all, next) => binaryNode(all, '||', next)), yes });
    labels = [];
  }
  const body = cases.reduceRight<CSharpStatement>(
    (no, each) => ({ ...node.span, kind: 'if', ...each, no }),
    fallback ?? { ...node.span, kind: 'sequence', statements: [] },
  );
  return { ...node.span, kind: 'switch', body };
}

function lowerVariable(declaration: SyntaxNode, variable: SyntaxNode): CSharpStatement {
  const value = variable.child('=') && lowerExpression(variable.after('='));
  const name = variable.part('name');
  return name || !value
    ? {
        ...variable.span,
        kind: 'declare',
        name: identifier(name),
        type: lowerType(declaration.part('type')),
        value,
      }
    : { ...variable.span, kind: 'expression', value };
}

export function lowerStatement(node: SyntaxNode): CSharpStatement {
  const { span, children } = node;
  const group = (kind: 'block' | 'sequence', nodes: readonly SyntaxNode[]): CSharpStatement => ({
    ...span,
    kind,
    statements: nodes.map(lowerStatement),
  });
  const fields = (field: string): SyntaxNode[] => children.filter((child) => child.field === field);
  const condition = node.part('condition') && lowerExpression(node.part('condition'));
  const no = fields('alternative').map(lowerStatement)[0];
  switch (node.type) {
    case 'block':
    case 'try_statement':
    case 'finally_clause':
    case 'using_statement':
    case 'lock_statement':
    case 'checked_statement':
    case 'unsafe_statement':
      return group('block', children);
    case 'global_statement':
    case 'local_declaration_statement':
    case 'labeled_statement':
    case 'empty_statement':
    case 'yield_statement':
    case 'expression_statement':
    case 'preproc_else':
      return group(
        'sequence',
        children.filter(({ type }) => type !== 'modifier'),
      );
    case 'variable_declaration':
      return {
        ...span,
        kind: 'sequence',
        statements: node.every('variable_declarator').map((each) => lowerVariable(node, each)),
      };
    case 'catch_clause':
      return { ...span, kind: 'aside', body: group('block', fields('body')) };
    case 'if_statement':
    case 'preproc_if':
    case 'preproc_elif': {
      const yes = children.filter(({ field }) => field !== 'condition' && field !== 'alternative');
      return {
        ...span,
        kind: 'if',
        condition: condition ?? NOTHING,
        yes: group('sequence', yes),
        no,
      };
    }
    case 'switch_statement':
      return lowerSwitch(node);
    case 'foreach_statement':
      return {
        ...span,
        kind: 'foreach',
        name: identifier(node.part('left')),
        type: lowerType(node.part('type')),
        items: lowerExpression(node.part('right')),
        body: group('block', fields('body')),
      };
    case 'for_statement':
    case 'while_statement':
    case 'do_statement': {
      const body = group('block', fields('body'));
      // A `do` tests after its first pass, so it is left without a condition and never unrolled.
      const tested = node.type === 'do_statement' ? undefined : condition;
      const loop: CSharpStatement = {
        ...span,
        kind: 'loop',
        condition: tested,
        body,
        step: group('sequence', fields('update')),
      };
      return {
        ...span,
        kind: 'block',
        statements: [group('sequence', fields('initializer')), loop],
      };
    }
    case 'return_statement':
      return {
        ...span,
        kind: 'exit',
        how: 'return',
        value: children[0] && lowerExpression(children[0]),
      };
    case 'throw_statement':
      return { ...span, kind: 'exit', how: 'throw' };
    case 'break_statement':
      return { ...span, kind: 'exit', how: 'break' };
    case 'continue_statement':
      return { ...span, kind: 'exit', how: 'continue' };
    case 'local_function_statement':
      return { ...span, kind: 'function', method: lowerMethod(node) };
    default:
      return { ...span, kind: 'expression', value: lowerExpression(node) };
  }
}
