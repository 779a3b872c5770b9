import { type AnyNode, parse } from 'acorn';
import { rethrowUnless } from '../errors';

/** With any of these, a script could catch an update's error, or reach the method unseen. */
const OBSERVING_NAMES = /\b(try|async|Promise|then|setTimeout|setInterval|eval|Function|Reflect)\b/;

function* walk(node: unknown): Generator<AnyNode> {
  if (typeof node !== 'object' || node === null) return;
  if ('type' in node) yield node as AnyNode;
  for (const child of Object.values(node)) yield* walk(child);
}

const calls = (node: AnyNode | undefined, method: string): boolean =>
  node?.type === 'CallExpression' &&
  node.callee.type === 'MemberExpression' &&
  node.callee.property.type === 'Identifier' &&
  node.callee.property.name === method;

/** The expression whose value this node throws away, if it has one. */
function discarded(node: AnyNode): AnyNode | undefined {
  if (node.type === 'ExpressionStatement') return node.expression;
  const [callback] = node.type === 'CallExpression' && calls(node, 'forEach') ? node.arguments : [];
  return callback?.type === 'ArrowFunctionExpression' ? callback.body : undefined;
}

export interface UpdateUse {
  /** It looks neither at the result nor at the error of any `updateOne`, so they may be sent together. */
  readonly isBlind: boolean;
  /** A later run could call them, and what holds for this text then holds for that run too. */
  readonly hasFunctions: boolean;
}

export function findUpdateUse(text: string): UpdateUse {
  let nodes: AnyNode[];
  try {
    nodes = [...walk(parse(text, { ecmaVersion: 'latest' }))];
  } catch (error) {
    rethrowUnless(error, SyntaxError, RangeError);
    return { isBlind: false, hasFunctions: /function|=>|class|\)\s*\{/.test(text) };
  }
  // A last statement's value is shown, so it is looked at.
  const last = nodes[0]?.type === 'Program' ? nodes[0].body.at(-1) : undefined;
  const unseen = nodes.filter((node) => node !== last && calls(discarded(node), 'updateOne'));
  const callsByKey = nodes.some(
    (node) =>
      node.type === 'CallExpression' &&
      node.callee.type === 'MemberExpression' &&
      node.callee.computed,
  );
  return {
    isBlind:
      unseen.length === text.split('updateOne').length - 1 &&
      !callsByKey &&
      !OBSERVING_NAMES.test(text),
    hasFunctions: nodes.some(({ type }) => type.includes('Function')),
  };
}
