/** How declarations, assignments and calls change the variables. */
import { CHANGES_FIND } from '../driver/queries';
import {
  type CodeSpan,
  type CSharpExpression,
  type CSharpTypeName,
  sourceText,
} from '../syntax/tree';
import {
  asMethodCall,
  descendants,
  dottedName,
  freeNames,
  splitChain,
  subexpressions,
} from '../syntax/walk';
import { CallArguments } from '../values/arguments';
import { type Evaluated, type ExpressionMeaning, heldValue, isUnfilled } from '../values/meaning';
import { CHANGING, changeValue } from '../values/methods';
import { asCollectionType, resolveBlank } from '../values/operators';
import { declaredType, findRole, isQueryRole, isThis, typeRole } from './roles';
import { type Binding, createBinding, fieldKey, type Scope } from './scope';

export const blankBinding = (
  scope: Scope,
  name: string,
  type: CSharpTypeName | undefined,
  at: CodeSpan,
): Binding =>
  createBinding(scope, at, () => ({ kind: 'blank', name, type: type && scope.type(type) }), {
    type,
    role: typeRole(type),
  });

/** The kinds of value that can be changed in place. */
export const CONTAINER = /^(document|array|list|dictionary|object)$/;

export const valueKind = (given: Evaluated): string => heldValue(given)?.type ?? given.meaning.kind;

/** These give their receiver or a part of it, and no copy. */
const SHARING = /^(Add|AddRange|Set|Merge|GetValue|ElementAt|(First|Last|Single)(OrDefault)?)$/;

/** The variables whose object an expression may be, or may be a part of. */
export function possibleOwners(scope: Scope, node: CSharpExpression): Binding[] {
  const variable = node.kind === 'name' ? scope.variable(node.name) : undefined;
  if (variable) return [variable, ...(variable.owners ?? [])];
  const call = asMethodCall(node);
  if (call) return SHARING.test(call.name) ? possibleOwners(scope, call.receiver) : [];
  if (node.kind === 'member' || node.kind === 'index') return possibleOwners(scope, node.target);
  const passesOn =
    /^(conditional|cast)$/.test(node.kind) || (node.kind === 'binary' && node.operator === '??');
  return passesOn ? subexpressions(node).flatMap((part) => possibleOwners(scope, part)) : [];
}

/** A builder's methods that keep a list or an object itself, and read it when the query is sent. */
const READS_LATE = /^(Eq|Ne|(Any)?(In|Nin)|All|SetOnInsert|Push|AddToSet|Pull)$/;

/** The objects that an expression puts, by reference, into the one that it makes. */
function heldObjects(scope: Scope, node: CSharpExpression): object[] {
  const variable = node.kind === 'name' ? scope.variable(node.name) : undefined;
  if (variable) return [variable.identity, ...(variable.holds ?? [])];
  const call = asMethodCall(node);
  const parts = /^(new|list|entry|conditional|binary)$/.test(node.kind)
    ? subexpressions(node)
    : call && (CHANGING.test(call.name) || READS_LATE.test(call.name))
      ? [
          ...(asMethodCall(call.receiver) ? [call.receiver] : []),
          ...call.args.map(({ value }) => value),
        ]
      : [];
  return parts.flatMap((part) => heldObjects(scope, part));
}

/** The variables that a lambda uses, and the members that it takes from them, as in `order.Total`. */
function capturedNames(lambda: CSharpExpression): string[] {
  const free = freeNames(lambda);
  return descendants(lambda)
    .flatMap((part) => dottedName(part) ?? [])
    .filter((name) => free.has(name.split('.')[0] ?? ''));
}

function references(
  scope: Scope,
  node: CSharpExpression,
  earlier?: Binding,
): Pick<Binding, 'holds' | 'captures'> {
  const inLambdas = descendants(node).flatMap((part) =>
    part.kind === 'lambda' ? capturedNames(part) : [],
  );
  const inherited = [...freeNames(node)].flatMap((name) => [
    ...(scope.variable(name)?.captures ?? []),
  ]);
  return {
    holds: new Set([...heldObjects(scope, node), ...(earlier?.holds ?? [])]),
    captures: new Set([...inLambdas, ...inherited, ...(earlier?.captures ?? [])]),
  };
}

/** `name` names the blank that stands for the answer of an operation. */
export function valueBinding(
  scope: Scope,
  name: string,
  node: CSharpExpression,
  declared?: CSharpTypeName,
): Binding {
  const own = findRole(scope, node);
  const stated = typeRole(declared);
  const type = declared ?? declaredType(scope, node);
  if (own === 'sent' || own === 'result' || (isQueryRole(own) && stated === 'local'))
    return { ...blankBinding(scope, name, declared, node), role: 'result' };
  const alias = node.kind === 'name' ? scope.variable(node.name) : undefined;
  return createBinding(scope, node, () => scope.engine.evaluate(scope, node, declared).meaning, {
    type,
    role: stated === 'unknown' || (stated === 'foreign' && own === 'definition') ? own : stated,
    identity: alias?.identity ?? {},
    origin: { node, scope },
    owners: [...new Set(possibleOwners(scope, node))],
    ...references(scope, node),
  });
}

/** The variables that `affected` accepts can no longer be read, if their value is of a kind that would show the change. */
export function spoil(
  scope: Scope,
  at: CodeSpan,
  affected: (binding: Binding) => boolean,
  kinds: RegExp,
  isHarmless = (): boolean => false,
): Scope {
  const spoiled = [...scope.around.variables].filter(([, binding]) => affected(binding));
  return scope.bind(
    spoiled.map(([name, binding]) => {
      const read = (): ExpressionMeaning => {
        const value = binding.read();
        if (!kinds.test(valueKind(value)) || isHarmless()) return value.meaning;
        return scope.reader.fail(
          `This also changes ${name}, which was made earlier. Docent cannot follow that.`,
          at,
        );
      };
      return [name, createBinding(scope, at, read, binding)];
    }),
  );
}

/** The key under which an assignment to this name is kept. */
function variableKey(scope: Scope, node: CSharpExpression): string | undefined {
  if (node.kind === 'member' && isThis(node.target)) return fieldKey(node.name);
  if (node.kind !== 'name' || isThis(node)) return undefined;
  return scope.around.variables.has(node.name) ? node.name : fieldKey(node.name);
}

const UNSENT = /^(definition|query|lambda|list)$/;

/** The driver reads the variables of a lambda when the query is sent, not when it is written. */
function spoilCapturing(scope: Scope, name: string | undefined, at: CodeSpan): Scope {
  if (name === undefined) return scope;
  const current = scope.around.variables.get(name);
  return spoil(
    scope,
    at,
    (other) => other !== current && (other.captures?.has(name) ?? false),
    UNSENT,
  );
}

export function reassign(scope: Scope, key: string, binding: Binding, at: CodeSpan): Scope {
  return spoilCapturing(scope, key, at).bind([[key, binding]]);
}

/** Changes the object that `target` names, and with it every variable that stands for that object. */
export function changeInPlace(
  scope: Scope,
  target: CSharpExpression,
  cause: CSharpExpression,
  change: (old: Evaluated) => ExpressionMeaning,
): Scope {
  const { reader, engine } = scope;
  const key = variableKey(scope, target);
  if (key === undefined) {
    if (target.kind === 'cast') return changeInPlace(scope, target.operand, cause, change);
    if (target.kind === 'member' && /^AsBson/.test(target.name))
      return changeInPlace(scope, target.target, cause, change);
    return assignPart(scope, target, cause, () => ({
      ...cause,
      meaning: change(engine.evaluate(scope, target)),
    }));
  }
  const old = scope.around.variables.get(key);
  const identity = old?.identity ?? {};
  const facts = {
    type: old?.type ?? declaredType(scope, target),
    role: findRole(scope, target),
    identity,
    owners: old?.owners,
    ...references(scope, cause, old),
  };
  const binding = createBinding(
    scope,
    cause,
    () => {
      const changed = reader.at(cause, () => change(engine.evaluate(scope, target)));
      return facts.type ? asCollectionType(reader, changed, scope.type(facts.type)) : changed;
    },
    facts,
  );
  const aliases = [...scope.around.variables].flatMap(([name, other]) =>
    other.identity === identity ? [name] : [],
  );
  const changed = [identity, ...(old?.owners ?? []).map((owner) => owner.identity)];
  const holders = spoil(
    scope,
    cause,
    (other) =>
      other.identity !== identity &&
      changed.some((each) => other.identity === each || other.holds?.has(each)),
    CONTAINER,
  );
  const definitions = spoil(
    holders,
    cause,
    (other) => other.identity !== identity && (other.holds?.has(identity) ?? false),
    /^definition$/,
    // A blank is filled in as it is sent.
    () => !CONTAINER.test(valueKind(engine.evaluate(scope, target))),
  );
  return definitions.bind([key, ...aliases].map((name) => [name, binding]));
}

/** `target.Name = value` or `target[key] = value`. */
function assignPart(
  scope: Scope,
  left: CSharpExpression,
  cause: CSharpExpression,
  value: () => Evaluated,
): Scope {
  const { reader } = scope;
  if (left.kind !== 'member' && left.kind !== 'index') return scope;
  const read = (): Evaluated => resolveBlank(reader, value());
  return changeInPlace(scope, left.target, cause, (old) => {
    const { meaning } = old;
    if (left.kind === 'member' && (meaning.kind === 'object' || meaning.kind === 'blank'))
      return { ...meaning, members: new Map(meaning.members).set(left.name, read) };
    const owner = resolveBlank(reader, old);
    reader.require(owner);
    const changed =
      left.kind === 'index'
        ? changeValue(
            owner,
            new CallArguments(reader, 'Set', left, [scope.evaluate(left.index), read()]),
          )
        : undefined;
    return changed ?? reader.fail('Docent cannot follow this change.', cause);
  });
}

/** The variables can no longer be read, because `cause` changes them in a way that is not followed. */
export function loseTrack(scope: Scope, names: Iterable<string>, cause: CodeSpan): Scope {
  return scope.bind(
    [...names].flatMap((name): [string, Binding][] => {
      const old = scope.around.variables.get(name);
      const read = (): never =>
        scope.reader.fail(`Docent cannot tell when this changes ${name}.`, cause);
      return old ? [[name, createBinding(scope, cause, read, { ...old, origin: undefined })]] : [];
    }),
  );
}

/** `from` is the scope in which the value is worked out. */
function assign(
  scope: Scope,
  node: Extract<CSharpExpression, { kind: 'assign' }>,
  from: Scope,
): Scope {
  const { left, right, operator } = node;
  // A tuple on the left assigns several variables at once.
  if (left.kind === 'unsupported') return loseTrack(scope, freeNames(left), node);
  const value: CSharpExpression =
    operator === '=' ? right : { ...node, kind: 'binary', operator: operator.slice(0, -1) };
  const key = variableKey(scope, left);
  const type = declaredType(scope, left);
  if (key !== undefined)
    return reassign(scope, key, valueBinding(from, sourceText(left), value, type), node);
  const binding = valueBinding(from, sourceText(left), value, type);
  return assignPart(
    spoilCapturing(scope, dottedName(left.kind === 'index' ? left.target : left), node),
    left,
    value,
    binding.read,
  );
}

/** A call that stands as a statement is there for what it changes. */
function applyCall(scope: Scope, node: CSharpExpression): Scope {
  const { reader } = scope;
  const { root, calls } = splitChain(node);
  const role = findRole(scope, node);
  const variable = root.kind === 'name' ? scope.variable(root.name) : undefined;
  const discarded = (): void =>
    reader.remark(
      'hint',
      `The result of ${sourceText(node).slice(0, 60)} is not kept, so it changes nothing. Assign it.`,
    );
  if (variable && (role === 'linq' || role === 'fluent')) variable.watchers.push(discarded);
  if (calls.length === 0 || role === 'sent' || role === 'result' || isQueryRole(role)) return scope;
  variable?.watchers.push(
    ({ meaning }) => (meaning.kind === 'definition' || meaning.kind === 'stages') && discarded(),
  );
  if (
    !calls.every(({ name }) => CHANGING.test(name)) ||
    (variable?.role === 'definition' && /Definition$/.test(variable.type?.name ?? ''))
  )
    return scope;
  // A list that the code was given is a blank, which the user fills in as it is sent.
  const before = variable?.holds ? spoilCapturing(scope, dottedName(root), node) : scope;
  return changeInPlace(before, root, node, (old) => {
    if (old.meaning.kind === 'definition' || old.meaning.kind === 'builder') return old.meaning;
    if (!isUnfilled(old)) return scope.evaluate(node).meaning;
    reader.assume(
      `${sourceText(root)} is taken to be given as it is after ${sourceText(node).slice(0, 60)}.`,
    );
    return old.meaning;
  });
}

/** The effects of the parts of an expression: `out` arguments, inner assignments, and calls that change a find. */
export function applyInnerEffects(scope: Scope, whole: CSharpExpression): Scope {
  let next = scope;
  const visit = (node: CSharpExpression, inLambda: boolean): void => {
    const { root, calls } = splitChain(node);
    const variable = root.kind === 'name' ? scope.variable(root.name) : undefined;
    if (
      !inLambda &&
      variable?.role === 'find' &&
      calls.length > 0 &&
      calls.every(({ name }) => CHANGES_FIND.test(name))
    ) {
      next = changeInPlace(next, root, node, () => scope.evaluate(node).meaning);
      const changed = root.kind === 'name' ? next.variable(root.name) : undefined;
      if (changed) changed.used = node !== whole;
      return;
    }
    // `First` and `Single` leave their limit in the find that they are called on.
    const leavesLimit =
      variable?.role === 'find' &&
      /^(First|Single)/.test(calls.at(-1)?.name ?? '') &&
      calls.slice(0, -1).every(({ name }) => CHANGES_FIND.test(name));
    if (leavesLimit && root.kind === 'name') {
      next = loseTrack(next, [root.name], node);
      return;
    }
    const changed =
      node.kind === 'assign'
        ? node.left
        : inLambda && calls.some(({ name }) => CHANGING.test(name))
          ? root
          : undefined;
    const old = changed?.kind === 'name' ? scope.around.variables.get(changed.name) : undefined;
    if (
      old &&
      changed?.kind === 'name' &&
      (node.kind === 'assign' || old.role !== 'definition' || old.type?.name === 'BsonDocument')
    )
      next = loseTrack(next, [changed.name], node);
    for (const { value, assigned } of node.kind === 'call' && !inLambda ? node.args : [])
      if (assigned && value.kind === 'name')
        next = next.bind([
          [value.name, blankBinding(scope, value.name, scope.variable(value.name)?.type, value)],
        ]);
    for (const part of subexpressions(node)) visit(part, inLambda || node.kind === 'lambda');
  };
  visit(whole, false);
  return next;
}

export function applyStatement(scope: Scope, node: CSharpExpression): Scope {
  if (node.kind !== 'assign') return applyCall(applyInnerEffects(scope, node), node);
  const after = applyInnerEffects(scope, node.right);
  // In `find = find.SortBy(…)`, the sort must not be applied a second time.
  const { root } = splitChain(node.right);
  const changesFind = root.kind === 'name' && scope.variable(root.name)?.role === 'find';
  return assign(after, node, changesFind ? scope : after);
}

/** The variables after one of two paths, of which `taken` chooses the first. */
export function mergeScopes(
  taken: () => boolean,
  first: Scope,
  second: Scope,
  at: CodeSpan,
): Scope {
  const keys = new Set([...first.around.variables.keys(), ...second.around.variables.keys()]);
  const entries = [...keys].flatMap((key): [string, Binding][] => {
    const [a, b] = [first, second].map((side) => side.around.variables.get(key));
    const either = a ?? b;
    if (!either || a === b || (!(a && b) && !key.startsWith(fieldKey(''))))
      return either ? [[key, either]] : [];
    const unassigned = (side: Scope): Evaluated =>
      side.engine.evaluate(side, {
        ...at,
        kind: 'member',
        name: key.slice(fieldKey('').length),
        target: { ...at, kind: 'name', name: 'this', typeArguments: [] },
        typeArguments: [],
        nameStart: at.start,
      });
    const read = (): ExpressionMeaning =>
      (taken() ? (a?.read() ?? unassigned(first)) : (b?.read() ?? unassigned(second))).meaning;
    const both = [a, b].flatMap((side) => side ?? []);
    const facts = {
      type: either.type,
      role: both.find(({ role }) => role !== 'unknown' && role !== 'local')?.role ?? either.role,
      identity: a?.identity === b?.identity ? either.identity : {},
      used: both.every(({ used }) => used),
      owners: [...new Set(both.flatMap((side) => [side, ...(side.owners ?? [])]))],
      holds: new Set(both.flatMap(({ holds }) => [...(holds ?? [])])),
      captures: new Set(both.flatMap(({ captures }) => [...(captures ?? [])])),
    };
    return [[key, createBinding(first, at, read, facts)]];
  });
  return first.with({ variables: new Map(entries) });
}
