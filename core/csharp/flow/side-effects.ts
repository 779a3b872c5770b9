/** Changes that the code makes in passing. Each is followed, stated as an assumption, or refused. */
import { asItems } from '../../bson';
import { type CSharpExpression, sourceText } from '../syntax/tree';
import { asMethodCall, dottedName, splitChain, subexpressions } from '../syntax/walk';
import { type Evaluated, heldValue } from '../values/meaning';
import { CHANGING } from '../values/methods';
import { findRole } from './roles';
import type { Binding, Scope } from './scope';
import { CONTAINER, possibleOwners, spoil, valueKind } from './variables';

const HARMLESS =
  /^(_?log(ger|ging)?|Console|Debug|Trace|Assert|Guard|Ensure|Argument\w+|_?output)\b/i;

export interface InnerCall {
  readonly call: Extract<CSharpExpression, { kind: 'call' }>;
  /** False where an operator such as `&&` or `?:` may skip it. */
  readonly isCertain: boolean;
}

/** The calls of an expression outside its lambdas, in the order in which they run. */
export function listInnerCalls(node: CSharpExpression, isCertain = true): InnerCall[] {
  if (node.kind === 'lambda') return [];
  const branches =
    node.kind === 'conditional' ||
    (node.kind === 'binary' && /^(&&|\|\||\?\?)$/.test(node.operator));
  const inner = subexpressions(node).flatMap((part, at) =>
    listInnerCalls(part, isCertain && !(branches && at > 0)),
  );
  return node.kind === 'call' ? [...inner, { call: node, isCertain }] : inner;
}

/** A document, or a list of documents or definitions. */
function isQueryPart(given: Evaluated): boolean {
  const { meaning } = given;
  const kinds =
    meaning.kind === 'list'
      ? meaning.items.map(valueKind)
      : asItems(heldValue(given)).map(({ type }) => type);
  return [valueKind(given), ...kinds].some((kind) => kind === 'document' || kind === 'definition');
}

/** A call whose result is used seldom changes anything, so only parts of a query get the remark. */
export function assumeUnchanged(scope: Scope, node: InnerCall['call'], isStatement: boolean): void {
  const { root, calls } = splitChain(node);
  // `Array.Sort(ids)` changes its argument, and not what it is called on.
  const isStatic = root.kind === 'name' && /^\p{Lu}/u.test(root.name) && !scope.declares(root.name);
  if (
    (!isStatic && calls.some(({ name }) => CHANGING.test(name))) ||
    HARMLESS.test(dottedName(root) ?? '') ||
    !/^(unknown|foreign)$/.test(findRole(scope, node))
  )
    return;
  for (const part of [...(isStatement ? [root] : []), ...node.args.map(({ value }) => value)])
    (part.kind === 'name' ? scope.variable(part.name) : undefined)?.watchers.push((value) => {
      const kind = valueKind(value);
      if ((CONTAINER.test(kind) || kind === 'query') && (isStatement || isQueryPart(value)))
        scope.reader.assume(
          `${sourceText(node).slice(0, 60)} is taken not to change ${sourceText(part)}.`,
        );
    });
}

/** After `if (ids.Remove(id))` or `var same = filter.Add(…)`, the list or document is no longer known. */
export function spoilChanged(before: Scope, after: Scope, node: CSharpExpression): Scope {
  const call = asMethodCall(node);
  if (!call || !CHANGING.test(call.name)) return after;
  const changed = possibleOwners(before, call.receiver).filter(
    ({ role, type }) =>
      /^(local|foreign|unknown)$/.test(role) || /^Bson(Document|Array)$/.test(type?.name ?? ''),
  );
  const isAffected = (other: Binding): boolean =>
    changed.some(({ identity }) => other.identity === identity || other.holds?.has(identity));
  return changed.length > 0 && findRole(before, node) !== 'sent'
    ? spoil(after, node, isAffected, CONTAINER)
    : after;
}

/** What a `catch` changes is not followed, so a reading that uses such a variable says so. */
export function assumeNotCaught(scope: Scope, caught: Scope | undefined): void {
  for (const [name, binding] of scope.around.variables)
    if (caught && caught.around.variables.get(name) !== binding)
      binding.watchers.push(() =>
        scope.reader.assume(`A catch block changes ${name}. Nothing is taken to be thrown.`),
      );
}
