/** Instances of the user's classes, and the fields of the class that the code is in. */
import { bindTypeArguments } from '../classes/class-maps';
import { LIST_TYPE } from '../classes/shapes';
import type {
  CSharpArgument,
  CSharpDeclaration,
  CSharpMember,
  CSharpMethod,
  CSharpTypeName,
  ExpressionNode,
} from '../syntax/tree';
import { descendants, lastName, statementExpressions } from '../syntax/walk';
import type { Evaluated, ExpressionMeaning } from '../values/meaning';
import { resolveBlank } from '../values/operators';
import { defaultMeaning } from '../values/serialize';
import { finalScope } from './execute';
import {
  assignedFields,
  bindArguments,
  blankParameters,
  classScope,
  findArgument,
  MOST_CALL_DEPTH,
} from './frames';
import { typeRole } from './roles';
import { type Binding, createBinding, fieldKey, type Scope } from './scope';
import { valueBinding } from './variables';

const isInstanceMember = ({ modifiers }: CSharpMember): boolean =>
  !modifiers.includes('static') && !modifiers.includes('const');

/** The fields once the constructor has run. Undefined unless exactly one constructor fits. */
function construct(
  caller: Scope,
  declaration: CSharpDeclaration,
  type: CSharpTypeName,
  args: readonly CSharpArgument[],
  unset: Set<Binding>,
): Scope | undefined {
  const { library } = caller.reader.classes;
  const fitting = declaration.constructors.filter(
    ({ parameters, modifiers }) =>
      !modifiers.includes('static') &&
      args.length <= parameters.length &&
      parameters.every((each, at) => each.fallback ?? findArgument(args, each, at)),
  );
  const exact = fitting.filter(({ parameters }) => parameters.length === args.length);
  const [chosen, other]: readonly (CSharpMethod | undefined)[] = exact.length > 0 ? exact : fitting;
  if (
    other ||
    (!chosen && args.length > 0) ||
    chosen?.damage ||
    caller.around.depth > MOST_CALL_DEPTH
  )
    return undefined;
  const start = classScope(caller, declaration).with({
    types: bindTypeArguments(declaration.typeParameters, type.typeArguments),
  });
  const inside = chosen ? bindArguments(caller, start, chosen, args) : start;
  const isChained = chosen?.chained?.to === 'this';
  const [, base] = library.lineage(declaration);
  const first = isChained ? declaration : base;
  const firstType = isChained ? type : inside.type(declaration.bases[0] ?? type);
  const earlier = first
    ? construct(inside, first, firstType, chosen?.chained?.args ?? [], unset)
    : inside;
  if (!earlier) return undefined;
  const own = (isChained ? [] : declaration.members.filter(isInstanceMember)).flatMap(
    (member): [string, Binding][] => {
      const { name, initializer } = member;
      if (member.modifiers.includes('positional') && earlier.variable(fieldKey(name))) return [];
      const memberType = inside.type(member.type);
      if (initializer)
        return [[fieldKey(name), valueBinding(inside, name, initializer, memberType)]];
      const binding = createBinding(
        inside,
        member,
        () => defaultMeaning(inside.shape(memberType)),
        { type: memberType },
      );
      unset.add(binding);
      return [[fieldKey(name), binding]];
    },
  );
  const scope = inside.bind([...assignedFields(earlier), ...own]);
  return chosen?.body ? finalScope(scope, chosen.body) : scope;
}

/** Undefined when it takes a constructor that is not known. */
export function createObject(
  scope: Scope,
  node: ExpressionNode<'new'>,
  type: CSharpTypeName,
): ExpressionMeaning | undefined {
  const { reader } = scope;
  const { library } = reader.classes;
  const declaration = library.find(type.name, type.typeArguments.length);
  const unset = new Set<Binding>();
  const made = declaration ? construct(scope, declaration, type, node.args, unset) : undefined;
  if (!made && (declaration || node.args.length > 0)) return undefined;
  const fields = (made ? assignedFields(made) : []).filter(([, binding]) => !unset.has(binding));
  const members = new Map(
    fields.map(([key, binding]) => [key.slice(fieldKey('').length), binding]),
  );
  for (const item of node.items) {
    if (item.kind !== 'entry' || typeof item.key !== 'string') return undefined;
    const declared = made?.variable(fieldKey(item.key))?.type;
    members.set(item.key, valueBinding(scope, scope.label(item.value), item.value, declared));
  }
  return {
    kind: 'object',
    type,
    members: new Map(
      [...members].map(([name, binding]) => [
        name,
        (): Evaluated => resolveBlank(reader, binding.read()),
      ]),
    ),
  };
}

const assigns = ({ body }: CSharpMethod, name: string): boolean =>
  statementExpressions(body)
    .flatMap(descendants)
    .some((node) => node.kind === 'assign' && lastName(node.left) === name);

/** A field or a property whose value the class itself fixes. Undefined when it can differ from call to call. */
export function readFixedMember(
  scope: Scope,
  owner: CSharpDeclaration,
  member: CSharpMember,
): ExpressionMeaning | undefined {
  const { engine } = scope;
  const { name, type, initializer, getter } = member;
  if (scope.around.depth > MOST_CALL_DEPTH) return undefined;
  const inside = classScope(scope, owner);
  if (getter && member.modifiers.includes('virtual') && typeRole(type) !== 'collection')
    scope.reader.assume(`${name} is virtual, and is taken not to be overridden.`);
  if (getter) return engine.run(inside, getter, type)?.meaning;
  const isDriverPart = typeRole(type) === 'collection' || /Builder$/.test(type.name);
  const [constructing, ...others] = owner.constructors.filter((method) => assigns(method, name));
  if (constructing?.body && isDriverPart && others.length === 0) {
    const end = finalScope(
      inside.bind(blankParameters(inside, constructing.parameters)),
      constructing.body,
    );
    return end.around.variables.get(fieldKey(name))?.read().meaning;
  }
  const isFilledLater =
    LIST_TYPE.test(type.name) &&
    (initializer?.kind === 'new' || initializer?.kind === 'list') &&
    initializer.items.length === 0;
  const isFixed =
    (!member.settable || isDriverPart) &&
    !constructing &&
    !isFilledLater &&
    !member.modifiers.includes('positional');
  return isFixed && initializer ? engine.evaluate(inside, initializer, type).meaning : undefined;
}
