/**
 * Follows statements without working out any value. Both branches of an `if` are followed, and a
 * variable that they leave different asks for the condition only when an operation reads it.
 */
import {
  type CodeSpan,
  type CSharpExpression,
  type CSharpStatement,
  type CSharpTypeName,
  type ExpressionNode,
  type StatementNode,
  sourceText,
} from '../syntax/tree';
import { asMethodCall, declaredNames, splitChain } from '../syntax/walk';
import { bsonMeaning, type Evaluated } from '../values/meaning';
import { CHANGING } from '../values/methods';
import {
  assignedFields,
  callArguments,
  enterMethod,
  findArgument,
  MOST_CALL_DEPTH,
} from './frames';
import { declaredType, findOwnMethod, findRole } from './roles';
import { type Binding, createBinding, type Scope } from './scope';
import { assumeNotCaught, assumeUnchanged, listInnerCalls, spoilChanged } from './side-effects';
import {
  applyInnerEffects,
  applyStatement,
  blankBinding,
  changeInPlace,
  loseTrack,
  mergeScopes,
  possibleOwners,
  reassign,
  valueBinding,
} from './variables';

/** Is told of each expression that the code comes to, and of each variable that ends. */
export interface CodeObserver {
  /** `kept` is true when the value goes into a variable, and `statement` when it goes nowhere. */
  expression(
    scope: Scope,
    node: CSharpExpression,
    use: 'kept' | 'statement' | 'returned' | 'other',
  ): void;
  ended(scope: Scope, name: string, binding: Binding): void;
  function(scope: Scope, node: StatementNode<'function'>): void;
}

interface Exit extends Pick<StatementNode<'exit'>, 'how' | 'value'> {
  /** Whether this way out is taken, provided that no earlier one was. */
  taken(): boolean;
  readonly scope: Scope;
}

interface Flow {
  /** Undefined when no path goes on to the next statement. */
  readonly next?: Scope;
  readonly exits: readonly Exit[];
}

const MOST_PASSES = 200;

/** Lets the exits of one kind join the path that goes on. */
function rejoin({ next, exits }: Flow, how: Exit['how'], at: CodeSpan): Flow {
  const joined = exits
    .filter((exit) => exit.how === how)
    .reduceRight(
      (rest, exit) => (rest ? mergeScopes(exit.taken, exit.scope, rest, at) : exit.scope),
      next,
    );
  return { next: joined, exits: exits.filter((exit) => exit.how !== how) };
}

const flatten = (node: CSharpStatement): readonly CSharpStatement[] =>
  node.kind === 'sequence' ? node.statements.flatMap(flatten) : [node];

function executeAll(
  start: Scope,
  node: StatementNode<'block' | 'sequence'>,
  observer?: CodeObserver,
): Flow {
  const statements = node.statements.flatMap(flatten);
  const functions = statements.flatMap((each) =>
    each.kind === 'function' ? [[each.method.name, each.method] as const] : [],
  );
  let scope =
    functions.length > 0
      ? start.with({ functions: new Map([...start.around.functions, ...functions]) })
      : start;
  let goesOn = true;
  const exits: Exit[] = [];
  for (const statement of statements) {
    if (!goesOn && statement.kind !== 'function' && statement.kind !== 'aside') continue;
    const flow = execute(scope, statement, observer);
    exits.push(...flow.exits);
    goesOn &&= flow.next !== undefined;
    scope = flow.next ?? scope;
  }
  const variables = new Map(scope.around.variables);
  for (const { name } of node.kind === 'block'
    ? statements.filter((each) => each.kind === 'declare')
    : []) {
    const [own, outer] = [scope, start].map(({ around }) => around.variables.get(name));
    if (own) observer?.ended(scope, name, own);
    if (outer) variables.set(name, outer);
    else variables.delete(name);
  }
  return { next: goesOn ? scope.with({ variables }) : undefined, exits };
}

function executeIf(before: Scope, node: StatementNode<'if'>, observer?: CodeObserver): Flow {
  observer?.expression(before, node.condition, 'other');
  const scope = applyInnerCalls(before, applyInnerEffects(before, node.condition), node.condition);
  const yes = execute(scope, node.yes, observer);
  const no = node.no ? execute(scope, node.no, observer) : { next: scope, exits: [] };
  // A branch that only throws has no bearing on the other.
  const open = [yes, no].filter(({ next, exits }) => next || exits.length > 0);
  if (open.length < 2) return open[0] ?? yes;
  const holds = (): boolean => before.decide(node.condition);
  const guarded = ({ exits }: Flow, when: boolean): Exit[] =>
    exits.map((exit) => ({ ...exit, taken: () => holds() === when && exit.taken() }));
  return {
    next: yes.next && no.next ? mergeScopes(holds, yes.next, no.next, node) : (yes.next ?? no.next),
    exits: [...guarded(yes, true), ...guarded(no, false)],
  };
}

/** A list that the code was given is a blank, which the user fills in as it is sent. */
const madeOwners = (scope: Scope, items: CSharpExpression): Binding[] =>
  possibleOwners(scope, items).filter(({ holds }) => holds);

/** The variables once a loop has run, which takes the values of its blanks. */
function unroll(start: Scope, node: StatementNode<'foreach' | 'loop'>): Scope {
  const { reader } = start;
  const items = node.kind === 'foreach' ? reader.asItems(start.evaluate(node.items)) : undefined;
  let scope = start;
  for (let pass = 0; ; pass++) {
    if (node.kind === 'foreach') {
      const item = items?.[pass];
      if (!item) return scope;
      scope = scope.bind([
        [
          node.name,
          createBinding(scope, node, () => item.meaning, {
            role: 'local',
            owners: madeOwners(start, node.items),
          }),
        ],
      ]);
    } else if (
      !reader.asBoolean(
        scope.evaluate(
          node.condition ?? reader.fail('Docent cannot tell when this loop ends.', node),
        ),
      )
    )
      return scope;
    if (pass >= MOST_PASSES)
      reader.fail(`Docent follows a loop for at most ${MOST_PASSES} passes.`, node);
    const { next, exits } = rejoin(execute(scope, node.body), 'continue', node);
    const left = exits.find((exit) => exit.how === 'break' && exit.taken());
    if (left || !next) return left?.scope ?? scope;
    scope = (node.kind === 'loop' && node.step && execute(next, node.step).next) || next;
  }
}

function executeLoop(
  scope: Scope,
  node: StatementNode<'foreach' | 'loop'>,
  observer?: CodeObserver,
): Flow {
  const { reader } = scope;
  const header = node.kind === 'foreach' ? node.items : node.condition;
  if (header) observer?.expression(scope, header, 'other');
  const itemType =
    node.kind === 'foreach' ? declaredType(scope, node.items)?.typeArguments : undefined;
  const inside =
    node.kind === 'foreach'
      ? scope.bind([
          [
            node.name,
            {
              ...blankBinding(
                scope,
                node.name,
                node.type ?? (itemType?.length === 1 ? itemType[0] : undefined),
                node,
              ),
              owners: madeOwners(scope, node.items),
            },
          ],
        ])
      : scope;
  const pass: CSharpStatement = {
    ...node,
    kind: 'sequence',
    statements: node.kind === 'loop' && node.step ? [node.body, node.step] : [node.body],
  };
  const { next: end, exits } = rejoin(
    rejoin(execute(inside, pass), 'continue', node),
    'break',
    node,
  );
  const changed = [...(end?.around.variables ?? [])].filter(
    ([name, binding]) => binding !== inside.around.variables.get(name),
  );
  if (observer) {
    const firstPass = changed.flatMap(([name]): [string, Binding][] => {
      const old = inside.around.variables.get(name);
      const read = (): Evaluated => {
        reader.assume(`${name} changes as the loop goes on. The first pass is shown.`);
        return old?.read() ?? reader.fail('Docent cannot follow this loop.', node);
      };
      return old ? [[name, { ...old, read, origin: undefined }]] : [];
    });
    execute(inside.bind(firstPass), pass, observer);
    for (const [name, { used }] of firstPass) Object.assign(inside.variable(name) ?? {}, { used });
  }
  const after = new Map<boolean, Scope>();
  const readAfter = (name: string): Evaluated => {
    const last = after.get(reader.inCondition) ?? unroll(scope, node);
    after.set(reader.inCondition, last);
    return (
      last.around.variables.get(name)?.read() ??
      reader.fail('Docent cannot follow this loop.', node)
    );
  };
  return {
    next: scope.bind(
      changed.map(([name, binding]) => [
        name,
        createBinding(scope, node, () => readAfter(name).meaning, {
          ...binding,
          origin: undefined,
        }),
      ]),
    ),
    exits: exits.map((exit) => ({
      ...exit,
      taken: () => reader.fail('Docent cannot follow a return from inside a loop.', node),
    })),
  };
}

/** A call of the user's own method changes what it is given. Any other call is taken not to. */
function applyOwnCall(
  scope: Scope,
  node: ExpressionNode<'call'>,
  isStatement: boolean,
): Scope | undefined {
  const own = scope.around.depth < MOST_CALL_DEPTH ? findOwnMethod(scope, node) : undefined;
  if (!own?.method.body || own.method.damage) {
    assumeUnchanged(scope, node, isStatement);
    return undefined;
  }
  const start = enterMethod(scope, own, node);
  const end = finalScope(start, own.method.body);
  const locals = [
    ...own.method.parameters.map(({ name }) => name),
    ...declaredNames(own.method.body),
  ];
  const shared = own.owner
    ? assignedFields(end)
    : [...end.around.variables].filter(([name]) => !locals.includes(name));
  return own.method.parameters.reduce((next, parameter, at) => {
    const argument = findArgument(callArguments(own, node), parameter, at);
    const [before, after] = [start, end].map((side) => side.variable(parameter.name));
    if (!argument || !after || before === after) return next;
    if (argument.assigned && argument.value.kind === 'name')
      return reassign(next, argument.value.name, after, node);
    return before?.identity === after.identity
      ? changeInPlace(next, argument.value, node, () => after.read().meaning)
      : next;
  }, scope.bind(shared));
}

/** What the calls inside an expression change. `skipped` accepts those that were followed already. */
function applyInnerCalls(
  before: Scope,
  after: Scope,
  node: CSharpExpression,
  skipped: (call: CSharpExpression) => boolean = () => false,
): Scope {
  let next = after;
  let current = before;
  for (const { call, isCertain } of listInnerCalls(node)) {
    if (skipped(call)) continue;
    const called = applyOwnCall(current, call, false);
    const changed = [...(called?.around.variables ?? [])].filter(([name, binding]) => {
      const old = current.around.variables.get(name);
      // What the statement itself assigns comes last, and so prevails.
      return binding !== old && next.around.variables.get(name)?.identity === old?.identity;
    });
    const unsure = changed
      .map(([name]) => name)
      .filter(
        (name) =>
          !isCertain || next.around.variables.get(name) !== current.around.variables.get(name),
      );
    next = called ? loseTrack(next.bind(changed), unsure, call) : spoilChanged(before, next, call);
    current = called ?? current;
  }
  return next;
}

/** Whether `call` is one of the calls that make up `chain`, and not a part of an argument. */
function isInChain(chain: CSharpExpression, call: CSharpExpression): boolean {
  const receiver = asMethodCall(chain)?.receiver;
  return chain === call || (receiver !== undefined && isInChain(receiver, call));
}

function executeExpression(scope: Scope, node: CSharpExpression): Scope {
  if (node.kind === 'unsupported' && /^goto\b/.test(sourceText(node)))
    return loseTrack(scope, scope.around.variables.keys(), node);
  const own = node.kind === 'call' && applyOwnCall(scope, node, true);
  const { calls } = splitChain(node);
  const isFollowed = calls.length > 0 && calls.every(({ name }) => CHANGING.test(name));
  return applyInnerCalls(scope, own || applyStatement(scope, node), node, (call) =>
    isFollowed ? isInChain(node, call) : call === node,
  );
}

/** `items.ForEach(item => …)` as the loop that it is. */
function asLoop(scope: Scope, node: CSharpExpression): CSharpStatement | undefined {
  const call = asMethodCall(node);
  const lambda = call?.name === 'ForEach' ? call.args[0]?.value : undefined;
  const name = lambda?.kind === 'lambda' ? lambda.parameters[0]?.name : undefined;
  if (!call || !name || lambda?.kind !== 'lambda' || findRole(scope, node) === 'sent')
    return undefined;
  const body: CSharpStatement =
    lambda.body.kind === 'statements'
      ? lambda.body.body
      : { ...lambda, kind: 'expression', value: lambda.body };
  return { ...node, kind: 'foreach', name, type: undefined, items: call.receiver, body };
}

export function execute(scope: Scope, node: CSharpStatement, observer?: CodeObserver): Flow {
  const goOn = (next: Scope): Flow => ({ next, exits: [] });
  switch (node.kind) {
    case 'block':
    case 'sequence':
      return executeAll(scope, node, observer);
    case 'declare': {
      const { name, type, value } = node;
      if (!value)
        return goOn(
          scope.bind([
            [
              name,
              createBinding(scope, node, () => bsonMeaning(null), {
                ...blankBinding(scope, name, type, node),
                used: true,
              }),
            ],
          ]),
        );
      const binding = valueBinding(scope, name, value, type);
      observer?.expression(scope, value, binding.role === 'result' ? 'other' : 'kept');
      return goOn(
        applyInnerCalls(scope, applyInnerEffects(scope, value), value).bind([[name, binding]]),
      );
    }
    case 'expression': {
      const { value } = node;
      const loop = asLoop(scope, value);
      if (loop) return execute(scope, loop, observer);
      observer?.expression(scope, value, 'statement');
      return goOn(executeExpression(scope, value));
    }
    case 'if':
      return executeIf(scope, node, observer);
    case 'switch':
      return rejoin(execute(scope, node.body, observer), 'break', node);
    case 'foreach':
    case 'loop':
      return executeLoop(scope, node, observer);
    case 'aside':
      assumeNotCaught(scope, execute(scope, node.body, observer).next);
      return goOn(scope);
    case 'function':
      observer?.function(scope, node);
      return goOn(scope);
    case 'exit':
      if (node.value) observer?.expression(scope, node.value, 'returned');
      return {
        exits:
          node.how === 'throw'
            ? []
            : [{ how: node.how, value: node.value, scope, taken: () => true }],
      };
  }
}

/** The variables at the end of a body, on whichever path the blanks and switches choose. */
export const finalScope = (scope: Scope, body: CSharpStatement): Scope =>
  rejoin(execute(scope, body), 'return', body).next ?? scope;

export function run(
  scope: Scope,
  body: CSharpStatement,
  expected?: CSharpTypeName,
): Evaluated | undefined {
  const { exits } = execute(scope, body);
  const exit = exits.find(({ taken }) => taken());
  return exit?.value && scope.engine.evaluate(exit.scope, exit.value, expected);
}
