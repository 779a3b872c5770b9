import { bindTypeArguments } from '../classes/class-maps';
import type {
  CSharpArgument,
  CSharpDeclaration,
  CSharpExpression,
  CSharpMethod,
  CSharpParameter,
  CSharpTypeName,
  ExpressionNode,
} from '../syntax/tree';
import type { ExpressionMeaning } from '../values/meaning';
import { resolveBlank } from '../values/operators';
import type { OwnMethod } from './roles';
import { type Binding, createBinding, fieldKey, type Scope } from './scope';
import { blankBinding, valueBinding, valueKind } from './variables';

/** Recursion is not followed further than this. */
export const MOST_CALL_DEPTH = 6;

export const blankParameters = (
  scope: Scope,
  parameters: readonly CSharpParameter[],
): [string, Binding][] =>
  parameters.map((parameter) => [
    parameter.name,
    blankBinding(scope, parameter.name, parameter.type, parameter),
  ]);

/** Inside a class, before any of its methods has begun. */
export const classScope = (scope: Scope, owner: CSharpDeclaration): Scope =>
  scope.with({
    owner,
    variables: new Map(blankParameters(scope, owner.parameters)),
    functions: new Map(),
    depth: scope.around.depth + 1,
  });

export const findArgument = (
  args: readonly CSharpArgument[],
  { name }: CSharpParameter,
  at: number,
): CSharpArgument | undefined =>
  args.find((each) => each.name === name) ?? (args[at]?.name === undefined ? args[at] : undefined);

/** The only argument of a `params` parameter is either the list or its one item. */
function paramsBinding(
  caller: Scope,
  name: string,
  given: CSharpExpression,
  type: CSharpTypeName | undefined,
): Binding {
  const whole = valueBinding(caller, name, given);
  const alone = valueBinding(caller, name, { ...given, kind: 'list', items: [given] }, type);
  const read = (): ExpressionMeaning => {
    const value = resolveBlank(caller.reader, whole.read());
    caller.reader.require(value);
    return /^(list|array|null)$/.test(valueKind(value)) ? value.meaning : alone.read().meaning;
  };
  return createBinding(caller, given, read, { ...alone, origin: undefined });
}

/** The parameters of a method, bound to the caller's arguments. */
export function bindArguments(
  caller: Scope,
  inside: Scope,
  { parameters }: CSharpMethod,
  args: readonly CSharpArgument[],
): Scope {
  return inside.bind(
    parameters.map((parameter, at) => {
      const { name, fallback } = parameter;
      const type = parameter.type && inside.type(parameter.type);
      const given = findArgument(args, parameter, at)?.value;
      if (given && parameter.modifiers.includes('params'))
        return [name, paramsBinding(caller, name, given, type)];
      if (given) return [name, valueBinding(caller, name, given, type)];
      return [
        name,
        fallback
          ? valueBinding(inside, name, fallback, type)
          : blankBinding(inside, name, type, parameter),
      ];
    }),
  );
}

export const callArguments = (
  { receiver }: OwnMethod,
  { args }: ExpressionNode<'call'>,
): readonly CSharpArgument[] => (receiver ? [{ value: receiver }, ...args] : args);

export const assignedFields = (scope: Scope): [string, Binding][] =>
  [...scope.around.variables].filter(([key]) => key.startsWith(fieldKey('')));

/** The scope at the start of one of the user's own methods. */
export function enterMethod(caller: Scope, own: OwnMethod, node: ExpressionNode<'call'>): Scope {
  const { method, owner } = own;
  const isInstance = !method.modifiers.includes('static');
  const start = owner
    ? classScope(caller, owner).bind(isInstance ? assignedFields(caller) : [])
    : caller.with({ depth: caller.around.depth + 1 });
  const written = 'typeArguments' in node.target ? node.target.typeArguments : [];
  const types = new Map([
    ...caller.around.types,
    ...bindTypeArguments(
      method.typeParameters,
      written.map((type) => caller.type(type)),
    ),
  ]);
  return bindArguments(caller, start.with({ types }), method, callArguments(own, node));
}
