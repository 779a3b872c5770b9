import { TokenCursor } from './cursor';
import type { CSharpArgument, CSharpExpression, CSharpStatement, CSharpTypeName } from './tree';

/** Loosest first. */
const PRECEDENCE = [
  ['??'],
  ['||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['==', '!='],
  ['<', '>', '<=', '>='],
  ['+', '-'],
  ['*', '/', '%'],
];
const CONTROL =
  'if else for foreach while do switch try class namespace public private protected internal static from'.split(
    ' ',
  );
const NO_TYPE: CSharpTypeName = { name: '', typeArguments: [], isArray: false };

function separated<Item>(cursor: TokenCursor, close: string, read: () => Item): Item[] {
  const items: Item[] = [];
  while (!cursor.take(close)) {
    items.push(read());
    if (!cursor.take(',') && !cursor.sees(close)) cursor.unexpected(`A comma or ${close}`);
  }
  return items;
}

function readArguments(cursor: TokenCursor): CSharpArgument[] {
  return separated(cursor, ')', () => {
    const name = cursor.sees(':', 1) ? cursor.name() : undefined;
    if (name) cursor.next();
    return { name, value: expression(cursor) };
  });
}

function initializerItem(cursor: TokenCursor): CSharpExpression {
  const first = cursor.peek();
  const indexed = cursor.sees('[') && cursor.sees(']', 2) && cursor.sees('=', 3);
  if (!indexed && !cursor.sees('=', 1)) return expression(cursor);
  const key = cursor.take('[') ? expression(cursor) : cursor.name();
  if (indexed) cursor.expect(']');
  cursor.expect('=');
  return { kind: 'entry', key, value: expression(cursor), ...cursor.since(first) };
}

function creation(cursor: TokenCursor): CSharpExpression {
  const first = cursor.next();
  const untypedArray = cursor.take('[');
  if (untypedArray) cursor.expect(']');
  const type = cursor.type() ?? { ...NO_TYPE, isArray: untypedArray };
  const args = cursor.take('(') ? readArguments(cursor) : [];
  const items = cursor.take('{') ? separated(cursor, '}', () => initializerItem(cursor)) : [];
  return { kind: 'new', type, args, items, ...cursor.since(first) };
}

/** Type arguments after a name, told from a comparison by what follows them. */
const readTypeArguments = (cursor: TokenCursor): string[] =>
  cursor.attempt(() => {
    const names = cursor.typeArguments();
    return cursor.sees('(') || cursor.sees('.') ? names : undefined;
  }) ?? [];

function primary(cursor: TokenCursor): CSharpExpression {
  const first = cursor.peek();
  if (cursor.sees('new')) return creation(cursor);
  if (first.kind === 'name')
    return {
      kind: 'name',
      name: cursor.name(),
      typeArguments: readTypeArguments(cursor),
      ...cursor.since(first),
    };
  if (first.kind === 'number' || first.kind === 'string')
    return { ...cursor.next(), kind: first.kind };
  if (first.kind === 'template') {
    const parts = (first.parts ?? []).map((part) => {
      if (typeof part === 'string') return part;
      const hole = new TokenCursor(cursor.text, part);
      const value = expression(hole);
      return hole.peek().kind === 'end' ? value : hole.unexpected('}');
    });
    return { ...cursor.next(), kind: 'template', parts };
  }
  const close = cursor.take('{') ? '}' : cursor.take('[') && ']';
  if (close)
    return {
      kind: 'list',
      items: separated(cursor, close, () => initializerItem(cursor)),
      ...cursor.since(first),
    };
  if (!cursor.take('(')) cursor.unexpected('A value');
  const inner = expression(cursor);
  cursor.expect(')');
  return { ...inner, ...cursor.since(first) };
}

function postfix(cursor: TokenCursor, target: CSharpExpression): CSharpExpression {
  const longer = (next: CSharpExpression): CSharpExpression =>
    cursor.nested(() => postfix(cursor, next));
  if (cursor.take('.') || cursor.take('?.'))
    return longer({
      kind: 'member',
      target,
      name: cursor.name(),
      typeArguments: readTypeArguments(cursor),
      ...cursor.since(target),
    });
  if (cursor.take('('))
    return longer({ kind: 'call', target, args: readArguments(cursor), ...cursor.since(target) });
  if (cursor.take('!')) return longer(target);
  if (!cursor.take('[')) return target;
  const index = expression(cursor);
  cursor.expect(']');
  return longer({ kind: 'index', target, index, ...cursor.since(target) });
}

function castType(cursor: TokenCursor): CSharpTypeName | undefined {
  return cursor.attempt(() => {
    const type = cursor.take('(') ? cursor.type() : undefined;
    if (!type || !cursor.take(')')) return undefined;
    const signed = cursor.sees('-') && /^(int|long|double|float|decimal)$/.test(type.name);
    return signed || cursor.sees('(') || !/sign|end/.test(cursor.peek().kind) ? type : undefined;
  });
}

function unary(cursor: TokenCursor): CSharpExpression {
  const first = cursor.peek();
  const operand = (): CSharpExpression => cursor.nested(() => unary(cursor));
  if (cursor.take('await') || cursor.take('+')) return operand();
  if (cursor.take('!') || cursor.take('-'))
    return { kind: 'unary', operator: first.text, operand: operand(), ...cursor.since(first) };
  const type = castType(cursor);
  return type
    ? { kind: 'cast', type, operand: operand(), ...cursor.since(first) }
    : postfix(cursor, primary(cursor));
}

function binary(cursor: TokenCursor, loosest: number): CSharpExpression {
  const extend = (left: CSharpExpression): CSharpExpression => {
    const level = PRECEDENCE.findIndex((operators) =>
      operators.some((operator) => cursor.sees(operator)),
    );
    if (level < loosest) return left;
    const operator = cursor.next().text;
    return cursor.nested(() =>
      extend({
        kind: 'binary',
        operator,
        left,
        right: binary(cursor, level + 1),
        ...cursor.since(left),
      }),
    );
  };
  return extend(unary(cursor));
}

function lambdaParameter(cursor: TokenCursor): string | undefined {
  return cursor.attempt(() => {
    const bracketed = cursor.take('(');
    let name = bracketed ? cursor.type()?.name : undefined;
    if (cursor.peek().kind === 'name') name = cursor.name();
    return (!bracketed || cursor.take(')')) && cursor.take('=>') ? name : undefined;
  });
}

function expression(cursor: TokenCursor): CSharpExpression {
  return cursor.nested(() => {
    const first = cursor.peek();
    const parameter = lambdaParameter(cursor);
    if (parameter)
      return { kind: 'lambda', parameter, body: expression(cursor), ...cursor.since(first) };
    const value = binary(cursor, 0);
    return cursor.sees('?')
      ? cursor.fail(
          'A condition with ? and : is not supported. Keep the branch that you mean.',
          cursor.peek(),
        )
      : value;
  });
}

function statement(cursor: TokenCursor): CSharpStatement {
  const first = cursor.peek();
  if (CONTROL.some((word) => cursor.sees(word)) && !cursor.sees('.', 1))
    cursor.fail(
      `${first.text} is not supported. Paste only the statements that build the query.`,
      first,
    );
  if (!cursor.take('return')) cursor.take('const');
  const type = cursor.attempt(() => {
    const declared = cursor.type();
    return cursor.peek().kind === 'name' && cursor.sees('=', 1) ? declared : undefined;
  });
  const assignment = ['=', '&=', '|=', '+='].find((sign) => cursor.sees(sign, 1));
  if (!assignment) return { value: expression(cursor), ...cursor.since(first) };
  const left = primary(cursor);
  if (left.kind !== 'name') return cursor.fail('A variable is expected here.', left);
  cursor.next();
  const right = expression(cursor);
  const span = cursor.since(first);
  const value: CSharpExpression =
    assignment === '='
      ? right
      : { kind: 'binary', operator: assignment.charAt(0), left, right, ...span };
  return { variable: left.name, type, value, ...span };
}

/** Declarations, assignments and expressions. The last needs no semicolon. */
export function parseStatements(text: string): CSharpStatement[] {
  const cursor = new TokenCursor(text, { start: 0, end: text.length });
  const statements: CSharpStatement[] = [];
  while (cursor.peek().kind !== 'end') {
    if (cursor.take(';')) continue;
    const isDirective = cursor.attempt(() => {
      if (!cursor.take('using')) return undefined;
      cursor.take('static');
      return (cursor.type() && cursor.sees(';')) || undefined;
    });
    if (!isDirective) statements.push(statement(cursor));
    if (cursor.peek().kind !== 'end') cursor.expect(';');
  }
  return statements;
}
