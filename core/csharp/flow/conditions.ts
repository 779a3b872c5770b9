import { DocentError, rethrowUnless } from '../../errors';
import type { CSharpExpression } from '../syntax/tree';
import { asMethodCall, lastName } from '../syntax/walk';
import { isNull, UnfilledBlankError } from '../values/meaning';
import { declaredType } from './roles';
import type { Scope } from './scope';

/** Undefined when the blanks that are filled do not decide it. */
function truth(scope: Scope, node: CSharpExpression): boolean | undefined {
  if (node.kind === 'unary' && node.operator === '!') {
    const inner = truth(scope, node.operand);
    return inner === undefined ? undefined : !inner;
  }
  if (node.kind === 'binary' && /^(&&|\|\|)$/.test(node.operator)) {
    const decisive = node.operator === '||';
    const left = truth(scope, node.left);
    const right = left === decisive ? left : truth(scope, node.right);
    return right === decisive || left !== undefined ? right : undefined;
  }
  const origin = node.kind === 'name' ? scope.variable(node.name)?.origin : undefined;
  if (origin) return truth(origin.scope, origin.node);
  try {
    if (node.kind !== 'is') return scope.reader.asBoolean(scope.evaluate(node));
    const operand = scope.evaluate(node.operand);
    scope.reader.require(operand);
    return isNull(operand)
      ? false
      : declaredType(scope, node.operand)?.name === node.type.name || undefined;
  } catch (error) {
    if (!(error instanceof UnfilledBlankError)) rethrowUnless(error, DocentError);
    return undefined;
  }
}

/** What a condition gives when every value is present, which shows the most of a query. */
function whenAllPresent(node: CSharpExpression): boolean {
  if (node.kind === 'unary') return !whenAllPresent(node.operand);
  if (node.kind !== 'binary') return !/^Is(Null|Empty)/.test(asMethodCall(node)?.name ?? '');
  const [left, right] = [node.left, node.right].map(whenAllPresent);
  if (node.operator === '&&') return Boolean(left && right);
  if (node.operator === '||') return Boolean(left || right);
  const isAbsent =
    node.right.kind === 'default' ||
    /^(null|Empty)$/.test(lastName(node.right) ?? '') ||
    ('text' in node.right && /^0?$/.test(node.right.text));
  return !(isAbsent && /^(==|<=?)$/.test(node.operator));
}

/** A condition follows the blanks where they decide it. Otherwise it is a switch. */
export function decide(scope: Scope, node: CSharpExpression): boolean {
  const origin = node.kind === 'name' ? scope.variable(node.name)?.origin : undefined;
  if (origin) return decide(origin.scope, origin.node);
  const { reader } = scope;
  const name = scope.label(node);
  const { inCondition } = reader;
  reader.inCondition = true;
  let known: boolean | undefined;
  try {
    known = truth(scope, node);
  } finally {
    reader.inCondition = inCondition;
  }
  const on =
    known ??
    reader.options.switches?.get(name) ??
    (node.kind === 'unary' && node.operand.kind !== 'call' ? true : whenAllPresent(node));
  const words = name.split(/[^\p{L}\p{N}_.]+/u);
  const followsBlank = [...reader.blanks.keys()].some((blank) =>
    words.some((word) => word === blank || word.startsWith(`${blank}.`)),
  );
  if (known === undefined || followsBlank)
    reader.switches.set(name, { name, on, decided: known !== undefined });
  return on;
}
