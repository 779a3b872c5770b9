import { Cursor } from './cursor';
import type { Argument, Expression, Statement, TypeName } from './tree';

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
const NO_TYPE: TypeName = { name: '', typeArguments: [], isArray: false };

function separated<Item>(cursor: Cursor, close: string, read: () => Item): Item[] {
  const items: Item[] = [];
  while (!cursor.take(close)) {
    items.push(read());
    if (!cursor.take(',') && !cursor.sees(close)) cursor.unexpected(`A comma or ${close}`);
  }
  return items;
}

function readArguments(cursor: Cursor): Argument[] {
  return separated(cursor, ')', () => {
    const name = cursor.sees(':', 1) ? cursor.name() : undefined;
    if (name) cursor.next();
    return { name, value: expression(cursor) };
  });
}

function initializerItem(cursor: Cursor): Expression {
  const first = cursor.peek();
  const indexed = cursor.sees('[') && cursor.sees(']', 2) && cursor.sees('=', 3);
  if (!indexed && !cursor.sees('=', 1)) return expression(cursor);
  const key = cursor.take('[') ? expression(cursor) : cursor.name();
  if (indexed) cursor.expect(']');
  cursor.expect('=');
  return { kind: 'entry', key, value: expression(cursor), ...cursor.since(first) };
}

function creation(cursor: Cursor): Expression {
  const first = cursor.next();
  const untypedArray = cursor.take('[');
  if (untypedArray) cursor.expect(']');
  const type = cursor.type() ?? { ...NO_TYPE, isArray: untypedArray };
  const args = cursor.take('(') ? readArguments(cursor) : [];
  const items = cursor.take('{') ? separated(cursor, '}', () => initializerItem(cursor)) : [];
  return { kind: 'new', type, args, items, ...cursor.since(first) };
}

/** Type arguments after a name, told from a comparison by what follows them. */
const typeArgumentsOf = (cursor: Cursor): string[] =>
  cursor.attempt(() => {
    const names = cursor.typeArguments();
    return cursor.sees('(') || cursor.sees('.') ? names : undefined;
  }) ?? [];

function primary(cursor: Cursor): Expression {
  const first = cursor.peek();
  if (cursor.sees('new')) return creation(cursor);
  if (first.kind === 'name')
    return {
      kind: 'name',
      name: cursor.name(),
      typeArguments: typeArgumentsOf(cursor),
      ...cursor.since(first),
    };
  if (first.kind === 'number' || first.kind === 'string')
    return { ...cursor.next(), kind: first.kind };
  if (first.kind === 'template') {
    const parts = (first.parts ?? []).map((part) => {
      if (typeof part === 'string') return part;
      const hole = new Cursor(cursor.text, part);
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

function postfix(cursor: Cursor, target: Expression): Expression {
  const longer = (next: Expression): Expression => cursor.nested(() => postfix(cursor, next));
  if (cursor.take('.') || cursor.take('?.'))
    return longer({
      kind: 'member',
      target,
      name: cursor.name(),
      typeArguments: typeArgumentsOf(cursor),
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

function castType(cursor: Cursor): TypeName | undefined {
  return cursor.attempt(() => {
    const type = cursor.take('(') ? cursor.type() : undefined;
    if (!type || !cursor.take(')')) return undefined;
    const signed = cursor.sees('-') && /^(int|long|double|float|decimal)$/.test(type.name);
    return signed || cursor.sees('(') || !/sign|end/.test(cursor.peek().kind) ? type : undefined;
  });
}

function unary(cursor: Cursor): Expression {
  const first = cursor.peek();
  const operand = (): Expression => cursor.nested(() => unary(cursor));
  if (cursor.take('await') || cursor.take('+')) return operand();
  if (cursor.take('!') || cursor.take('-'))
    return { kind: 'unary', operator: first.text, operand: operand(), ...cursor.since(first) };
  const type = castType(cursor);
  return type
    ? { kind: 'cast', type, operand: operand(), ...cursor.since(first) }
    : postfix(cursor, primary(cursor));
}

function binary(cursor: Cursor, loosest: number): Expression {
  const extend = (left: Expression): Expression => {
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

function lambdaParameter(cursor: Cursor): string | undefined {
  return cursor.attempt(() => {
    const bracketed = cursor.take('(');
    let name = bracketed ? cursor.type()?.name : undefined;
    if (cursor.peek().kind === 'name') name = cursor.name();
    return (!bracketed || cursor.take(')')) && cursor.take('=>') ? name : undefined;
  });
}

function expression(cursor: Cursor): Expression {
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

function statement(cursor: Cursor): Statement {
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
  const value: Expression =
    assignment === '='
      ? right
      : { kind: 'binary', operator: assignment.charAt(0), left, right, ...span };
  return { variable: left.name, type, value, ...span };
}

/** Declarations, assignments and expressions. The last needs no semicolon. */
export function parseStatements(text: string): Statement[] {
  const cursor = new Cursor(text, { start: 0, end: text.length });
  const statements: Statement[] = [];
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
