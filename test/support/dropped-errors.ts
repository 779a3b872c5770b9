import { parseAst } from 'rolldown/parseAst';

const isFunction = (node) => /Function(Expression|Declaration)$/.test(node?.type ?? '');

function* descendants(node, parent = undefined) {
  if (Array.isArray(node)) for (const item of node) yield* descendants(item, parent);
  else if (typeof node?.type === 'string') {
    yield [node, parent];
    for (const child of Object.values(node)) yield* descendants(child, node);
  }
}

/** A handler that ends by throwing passes a failure on, in words of its own. */
function seesError(parameter, body) {
  if (body.type === 'BlockStatement' && body.body.at(-1)?.type === 'ThrowStatement') return true;
  if (parameter?.type !== 'Identifier') return Boolean(parameter);
  return [...descendants(body)].some(
    ([node]) => node.type === 'Identifier' && node.name === parameter.name,
  );
}

/** The lines of the handlers that never look at their error. */
export function findDroppedErrors(source: string, lang: 'ts' | 'tsx'): number[] {
  const nodes = [...descendants(parseAst(source, { lang }))];
  const functionsNamed = (name) =>
    nodes
      .filter(([node]) => node.id?.name === name)
      .map(([node]) => node.init ?? node)
      .filter(isFunction);
  const dropsError = (handler) => {
    if (handler?.name === 'ignore' || handler?.name === 'noop') return true;
    const candidates = handler?.type === 'Identifier' ? functionsNamed(handler.name) : [handler];
    return candidates.some((one) => isFunction(one) && !seesError(one.params[0], one.body));
  };
  const isAllSettled = (node) => node?.callee?.property?.name === 'allSettled';
  return nodes.flatMap(([node, parent]) => {
    const method = node.type === 'CallExpression' && node.callee.property?.name;
    const drops =
      (node.type === 'CatchClause' && !seesError(node.param, node.body)) ||
      (method === 'catch' && dropsError(node.arguments[0])) ||
      (method === 'then' && dropsError(node.arguments[1])) ||
      (parent?.type === 'ExpressionStatement' && isAllSettled(node.argument ?? node));
    return drops
      ? [source.slice(0, (method ? node.callee.property : node).start).split('\n').length]
      : [];
  });
}
