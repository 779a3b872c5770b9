import type {
  CodeSpan,
  CSharpArgument,
  CSharpExpression,
  CSharpStatement,
  CSharpTypeName,
} from './tree';

const present = <Item>(...items: (Item | string | undefined)[]): Item[] =>
  items.filter((item): item is Item => typeof item === 'object');

/** The expressions directly inside one. */
export function subexpressions(node: CSharpExpression): readonly CSharpExpression[] {
  switch (node.kind) {
    case 'template':
    case 'unsupported':
      return present<CSharpExpression>(...node.parts);
    case 'member':
      return [node.target];
    case 'call':
      return [node.target, ...node.args.map(({ value }) => value)];
    case 'index':
      return [node.target, node.index];
    case 'unary':
    case 'cast':
    case 'is':
      return [node.operand];
    case 'binary':
    case 'assign':
      return [node.left, node.right];
    case 'conditional':
      return [node.condition, node.yes, node.no];
    case 'lambda':
      return [node.body];
    case 'statements':
      return statementExpressions(node.body);
    case 'new':
      return [...node.args.map(({ value }) => value), ...node.items];
    case 'anonymous':
      return node.members.map(({ value }) => value);
    case 'list':
      return node.items;
    case 'entry':
      return present<CSharpExpression>(node.key, node.value);
    default:
      return [];
  }
}

/** The outermost expressions of a statement and of the statements in it. */
export function statementExpressions(node: CSharpStatement | undefined): CSharpExpression[] {
  const inner = (...nodes: (CSharpStatement | undefined)[]): CSharpExpression[] =>
    nodes.flatMap(statementExpressions);
  if (!node) return [];
  switch (node.kind) {
    case 'block':
    case 'sequence':
      return inner(...node.statements);
    case 'if':
      return [node.condition, ...inner(node.yes, node.no)];
    case 'foreach':
      return [node.items, ...inner(node.body)];
    case 'loop':
      return [...present<CSharpExpression>(node.condition), ...inner(node.body, node.step)];
    case 'switch':
    case 'aside':
      return inner(node.body);
    case 'function':
      return inner(node.method.body);
    default:
      return present<CSharpExpression>(node.value);
  }
}

/** The variables that a statement declares, at any depth. */
export function declaredNames(node: CSharpStatement | undefined): string[] {
  if (node?.kind === 'declare') return [node.name];
  if (node?.kind === 'if') return [node.yes, node.no].flatMap(declaredNames);
  if (node?.kind === 'block' || node?.kind === 'sequence')
    return node.statements.flatMap(declaredNames);
  return node && 'body' in node ? declaredNames(node.body) : [];
}

/** An expression and all that it holds, outermost first. */
export const descendants = (node: CSharpExpression): CSharpExpression[] => [
  node,
  ...subexpressions(node).flatMap(descendants),
];

const FREE_NAMES = new WeakMap<CSharpExpression, ReadonlySet<string>>();

/** The names that an expression takes from outside itself. */
export function freeNames(node: CSharpExpression): ReadonlySet<string> {
  const known = FREE_NAMES.get(node);
  if (known) return known;
  const isNameof = node.kind === 'call' && dottedName(node.target) === 'nameof';
  const inside = isNameof ? [] : subexpressions(node).flatMap((part) => [...freeNames(part)]);
  const names = new Set(node.kind === 'name' ? [node.name] : inside);
  if (node.kind === 'lambda') for (const { name } of node.parameters) names.delete(name);
  FREE_NAMES.set(node, names);
  return names;
}

const NAMESPACE =
  /^(global\.)?(System|MongoDB)(\.(Bson|Driver|Builders|Text|Linq|Threading|Globalization|Serialization|RegularExpressions|GeoJsonObjectModel))*\./;

/** `A.B.C`, where an expression is only names. The namespaces of .NET and the driver are left out. */
export function dottedName(node: CSharpExpression): string | undefined {
  const spell = (part: CSharpExpression): string | undefined => {
    if (part.kind === 'name') return part.name;
    const owner = part.kind === 'member' && spell(part.target);
    return owner && part.kind === 'member' ? `${owner}.${part.name}` : undefined;
  };
  return spell(node)?.replace(NAMESPACE, '');
}

/** `receiver.Name<T>(args)`. The span is the name's. */
export interface MethodCall extends CodeSpan {
  readonly receiver: CSharpExpression;
  readonly name: string;
  readonly typeArguments: readonly CSharpTypeName[];
  readonly args: readonly CSharpArgument[];
}

export function asMethodCall(node: CSharpExpression): MethodCall | undefined {
  if (node.kind !== 'call' || node.target.kind !== 'member') return undefined;
  const { target: receiver, name, typeArguments, nameStart: start, file } = node.target;
  return { receiver, name, typeArguments, args: node.args, file, start, end: start + name.length };
}

/** Splits `a.B().C()` into `a` and its calls, in the order in which they run. */
export function splitChain(node: CSharpExpression): {
  root: CSharpExpression;
  calls: MethodCall[];
} {
  const call = asMethodCall(node);
  if (!call) return { root: node, calls: [] };
  const { root, calls } = splitChain(call.receiver);
  return { root, calls: [...calls, call] };
}

/** The last name in `BsonType.String`, `typeof(Cat)` or `x => x.Name`. */
export function lastName(node: CSharpExpression | undefined): string | undefined {
  if (node?.kind === 'lambda') return lastName(node.body);
  if (node?.kind === 'typeof') return node.type.name;
  return node && 'name' in node ? node.name : undefined;
}
