/** Finds the places in a paste that use the driver. */
import { WRITE_MODEL } from '../driver/collection';
import { plainName } from '../driver/queries';
import { nameNode } from '../syntax/rewrites';
import type {
  CSharpExpression,
  CSharpMethod,
  CSharpStatement,
  CSharpUnit,
  SyntaxDamage,
} from '../syntax/tree';
import {
  asMethodCall,
  dottedName,
  freeNames,
  type MethodCall,
  splitChain,
  subexpressions,
} from '../syntax/walk';
import { type CodeObserver, execute } from './execute';
import { blankParameters, classScope } from './frames';
import {
  declaredType,
  findOwnMethod,
  findRole,
  isDoubtfulStart,
  isQueryRole,
  typeRole,
} from './roles';
import type { Scope } from './scope';

export interface PlacedExpression {
  readonly node: CSharpExpression;
  readonly scope: Scope;
}

/** A method, or the statements outside any. */
export interface CodeBody {
  readonly name: string;
  readonly damage?: SyntaxDamage;
  /** Values that no later code takes up. Without an operation, they are what the paste is about. */
  readonly loose: (PlacedExpression & { readonly variable?: string })[];
  /** A method that returns a filter, an update or the like. */
  readonly returning?: { readonly scope: Scope; readonly body: CSharpStatement };
}

export interface OperationSite extends PlacedExpression {
  readonly body: CodeBody;
  /** The name of the call that starts it. */
  readonly name: string;
  /** It may just as well be a call on a list or on another library. */
  readonly doubtful: boolean;
  /** A call that narrows its results only after they have all arrived. */
  readonly afterwards?: MethodCall;
  /** The call that is handed the query before it is sent. */
  readonly handedTo?: CSharpExpression;
}

/** The first call of a chain that uses the driver, also where the chain goes through variables. */
function startingCall({
  node,
  scope,
}: PlacedExpression): { call: MethodCall; scope: Scope } | undefined {
  const call = asMethodCall(node);
  if (call && !isQueryRole(findRole(scope, call.receiver))) return { call, scope };
  const origin = call
    ? { node: call.receiver, scope }
    : node.kind === 'name'
      ? scope.variable(node.name)?.origin
      : undefined;
  return origin && startingCall(origin);
}

class SiteFinder implements CodeObserver {
  private readonly handedTo = new Map<CSharpExpression, CSharpExpression>();

  constructor(
    private readonly found: { sites: OperationSite[]; bodies: CodeBody[] },
    private readonly body: CodeBody,
  ) {
    found.bodies.push(body);
  }

  expression(
    scope: Scope,
    node: CSharpExpression,
    use: Parameters<CodeObserver['expression']>[2],
  ): void {
    for (const name of freeNames(node)) Object.assign(scope.variable(name) ?? {}, { used: true });
    if (node.kind === 'assign') {
      const isKept =
        node.left.kind === 'name' &&
        scope.around.variables.has(node.left.name) &&
        typeRole(declaredType(scope, node.left)) !== 'local';
      this.search(scope, node.right, isKept);
      return;
    }
    const { root } = splitChain(node);
    const continuesVariable =
      use === 'statement' &&
      root.kind === 'name' &&
      isQueryRole(scope.variable(root.name)?.role ?? 'unknown');
    this.search(scope, node, use === 'kept' || continuesVariable);
    const role = findRole(scope, node);
    const changesVariable =
      root.kind === 'name' &&
      node !== root &&
      scope.variable(root.name)?.type !== undefined &&
      !/Builder$/.test(scope.variable(root.name)?.type?.name ?? '');
    // Outside any method, what is returned or merely named is what the paste is about.
    const isAlone = this.body.name === '';
    const isMeant = use === 'statement' || (use === 'returned' && isAlone);
    const isNamed = isAlone && role === 'unknown' && dottedName(node) !== undefined;
    if (isMeant && (role === 'definition' || role === 'local' || isNamed) && !changesVariable)
      this.body.loose.push({ node, scope });
  }

  ended(
    scope: Scope,
    name: string,
    { used, role, origin }: Parameters<CodeObserver['ended']>[2],
  ): void {
    if (used) return;
    const node = nameNode(name, origin?.node ?? { file: scope.reader.text, start: 0, end: 0 });
    if (isQueryRole(role)) this.add({ node, scope });
    else if (role === 'definition' || role === 'local' || role === 'foreign')
      this.body.loose.push({ node, scope, variable: name });
  }

  function(scope: Scope, { method }: { method: CSharpMethod }): void {
    searchMethod(this.found, scope, method, method.name);
  }

  private add(placed: PlacedExpression, afterwards?: MethodCall): void {
    const start = startingCall(placed);
    const { node } = placed;
    const name = node.kind === 'new' ? node.type?.name : start?.call.name;
    const doubtful = start !== undefined && isDoubtfulStart(start.scope, start.call);
    this.found.sites.push({
      ...placed,
      body: this.body,
      name: name ?? 'Query',
      doubtful,
      afterwards,
      handedTo: this.handedTo.get(node),
    });
  }

  /** With `isKept`, a query that is not sent yet goes on in a variable. */
  private search(scope: Scope, node: CSharpExpression, isKept = false, outer?: MethodCall): void {
    const role = findRole(scope, node);
    if (node.kind === 'conditional' || node.kind === 'cast') {
      for (const part of subexpressions(node))
        this.search(scope, part, isKept && role !== 'result', outer);
    } else if (
      role === 'sent' ||
      (isQueryRole(role) && (node.kind === 'call' || node.kind === 'name'))
    ) {
      const isOwnCall =
        isQueryRole(role) && !asMethodCall(node) && findOwnMethod(scope, node) !== undefined;
      if ((role === 'sent' || !isKept) && !isOwnCall)
        this.add(
          { node, scope },
          outer && /^(Where|OrderBy\w*|Skip|Take)$/.test(outer.name) ? outer : undefined,
        );
      const args = [
        ...(node.kind === 'new' ? node.args : []),
        ...splitChain(node).calls.flatMap((call) => call.args),
      ];
      for (const { value } of args)
        if (value.kind !== 'lambda' || value.body.kind === 'statements')
          this.search(scope, value, true);
    } else if (node.kind === 'lambda') {
      const parameters = blankParameters(scope, node.parameters).map(
        ([name, binding]) =>
          [name, { ...binding, role: binding.type ? binding.role : 'foreign' }] as const,
      );
      const inner = scope.bind(parameters);
      if (node.body.kind === 'statements') execute(inner, node.body.body, this);
      else this.search(inner, node.body);
    } else {
      const call = asMethodCall(node);
      const passesOn =
        node.kind === 'member' ||
        /^(ConfigureAwait|GetAwaiter|GetResult|To(List|Enumerable)(Async)?)$/.test(
          call?.name ?? '',
        );
      for (const part of call
        ? [call.receiver, ...call.args.map(({ value }) => value)]
        : subexpressions(node)) {
        const isHandedOn =
          /^(call|new)$/.test(node.kind) &&
          part !== call?.receiver &&
          isQueryRole(findRole(scope, part));
        if (isHandedOn) this.handedTo.set(part, node);
        this.search(
          scope,
          part,
          false,
          passesOn ? outer : part === call?.receiver ? call : undefined,
        );
      }
    }
  }
}

function searchMethod(
  found: ConstructorParameters<typeof SiteFinder>[0],
  outside: Scope,
  method: CSharpMethod,
  name: string,
): void {
  const { body, damage, parameters, returns } = method;
  const scope = outside.bind(blankParameters(outside, parameters));
  const returning = body && typeRole(returns) === 'definition' ? { scope, body } : undefined;
  const finder = new SiteFinder(found, { name, damage, loose: [], returning });
  if (body) execute(scope, body, finder);
}

/** The operations in the order of the text, and every body that was searched. */
export function findSites(
  root: Scope,
  { statements, declarations }: CSharpUnit,
): { sites: OperationSite[]; bodies: CodeBody[] } {
  const found = { sites: [] as OperationSite[], bodies: [] as CodeBody[] };
  const { library } = root.reader.classes;
  const span = { file: root.reader.text, start: 0, end: 0 };
  execute(
    root.with({ owner: library.find('') }),
    { ...span, kind: 'block', statements },
    new SiteFinder(found, { name: '', loose: [] }),
  );
  for (const declaration of declarations) {
    const isPartial = declaration.modifiers.includes('partial');
    const scope = classScope(
      root,
      (isPartial && library.find(declaration.name)) || declaration,
    ).with({ depth: 0 });
    for (const method of [...declaration.constructors, ...declaration.methods])
      searchMethod(found, scope, method, method.name);
    for (const { name, getter } of declaration.members)
      if (getter) execute(scope, getter, new SiteFinder(found, { name, loose: [] }));
  }
  const sure = found.sites.filter(({ doubtful }) => !doubtful);
  // A bulk write is shown as its models, where the paste has them.
  const hasModels = sure.some(({ name }) => WRITE_MODEL.test(name));
  const sites = (sure.length > 0 ? sure : found.sites).filter(
    ({ name }) => !hasModels || plainName(name) !== 'BulkWrite',
  );
  return { sites: sites.sort((a, b) => a.node.start - b.node.start), bodies: found.bodies };
}
