/** What a call stands for: the driver's, .NET's or the user's own. */
import { asString, doc } from '../../bson';
import type { StoredShape } from '../classes/shapes';
import { builderWithMethod, callBuilder } from '../driver/builders';
import { startQuery } from '../driver/collection';
import { continueQuery } from '../driver/queries';
import { allOfFilters } from '../driver/rendering';
import { addStage, readStages, STAGE_METHODS } from '../driver/stages';
import { renderTree } from '../linq/filter-tree';
import { typeTest } from '../linq/predicates';
import { keywordForType } from '../syntax/literals';
import { type CSharpExpression, type ExpressionNode, namedType, sourceText } from '../syntax/tree';
import { asMethodCall, dottedName, lastName, type MethodCall } from '../syntax/walk';
import { CallArguments, lookUp } from '../values/arguments';
import {
  bsonMeaning,
  type Evaluated,
  type ExpressionMeaning,
  heldValue,
  isNull,
  isUnfilled,
  type MeaningForm,
  placed,
  type StageList,
} from '../values/meaning';
import { asRootShape } from '../values/members';
import { callValueMethod, isValueMethod, UNCHANGING } from '../values/methods';
import { resolveBlank } from '../values/operators';
import { STATIC_METHODS } from '../values/statics';
import { guessDocumentClass } from './document-class';
import { enterMethod, MOST_CALL_DEPTH } from './frames';
import {
  awaitedType,
  declaredType,
  findOwnMethod,
  findRole,
  isDoubtfulStart,
  isQueryRole,
  isUndeclaredBuilder,
  SAME_COLLECTION,
  typeRole,
} from './roles';
import type { Scope } from './scope';

type Result = ExpressionMeaning | undefined;

/** `A.B`, where `A` is neither a variable nor a member. */
export function staticName(scope: Scope, node: CSharpExpression): string {
  const [root = '', ...rest] = dottedName(node)?.split('.') ?? [];
  return scope.variable(root) ? '' : [keywordForType(root), ...rest].join('.');
}

export const takeArguments = (scope: Scope, call: Omit<MethodCall, 'receiver'>): CallArguments =>
  new CallArguments(
    scope.reader,
    call.name,
    call,
    call.args.map(({ name, value }) => ({ ...scope.evaluate(value), name })),
    call.typeArguments.map((type) => scope.shape(type)),
  );

/** Undefined also when an argument is left over, as in an overload that Docent does not know. */
function callFully(args: CallArguments, read: (args: CallArguments) => Result): Result {
  const result = read(args);
  return args.count === 0 ? result : undefined;
}

function callOwnMethod(scope: Scope, node: ExpressionNode<'call'>): Result {
  const own = scope.around.depth < MOST_CALL_DEPTH ? findOwnMethod(scope, node) : undefined;
  const { body, damage, returns } = own?.method ?? {};
  if (!own || !body) return undefined;
  const inside = enterMethod(scope, own, node);
  const type = awaitedType(returns);
  if (damage) return scope.unknown(node, type).meaning;
  if (own.method.modifiers.includes('virtual'))
    scope.reader.assume(`${own.method.name} is virtual, and is taken not to be overridden.`);
  const result = scope.engine.run(inside, body, type && inside.type(type))?.meaning;
  // A blank that is named in the method's own words would mean nothing to the caller.
  const isOpaque =
    result?.kind === 'blank' &&
    !sourceText(node).includes(result.name) &&
    typeRole(result.type) !== 'collection';
  return !result || isOpaque ? scope.unknown(node, type && inside.type(type)).meaning : result;
}

function openCollection(
  scope: Scope,
  { typeArguments: [type], args }: Pick<MethodCall, 'typeArguments' | 'args'>,
): ExpressionMeaning {
  const [first] = args;
  const name =
    first && scope.reader.quietly(() => asString(heldValue(scope.evaluate(first.value))));
  return { kind: 'collection', name, shape: type ? scope.shape(type) : undefined };
}

/** A receiver that comes from elsewhere is a collection, since it is used as one. */
function asCollection(
  scope: Scope,
  { meaning }: Evaluated,
  call: MethodCall,
): MeaningForm<'collection'> {
  if (meaning.kind === 'collection') return meaning;
  const { reader } = scope;
  const text = sourceText(call.receiver);
  const type = meaning.kind === 'blank' ? meaning.type : undefined;
  const role = typeRole(type);
  if (role === 'find' || role === 'fluent')
    reader.fail(`${text} is begun elsewhere. Paste that code too.`, call.receiver);
  if (role === 'linq' || call.name === 'Where')
    reader.assume(`${text} is taken to be the AsQueryable() of a whole collection.`);
  else if (
    role === 'foreign' ||
    isDoubtfulStart(scope, call) ||
    /repo|service|manager/i.test(lastName(call.receiver) ?? '')
  )
    reader.assume(`${text} is taken to pass its arguments on to an IMongoCollection, unchanged.`);
  const [held] =
    type?.typeArguments ?? (meaning.kind === 'blank' ? (meaning.typeArguments ?? []) : []);
  return { kind: 'collection', shape: held && reader.classes.shape(held) };
}

/** The class of the documents: as it is declared, or as an argument shows it, or by a guess. */
export function documentShape(
  scope: Scope,
  declared: StoredShape | undefined,
  args: CallArguments,
  name: string,
): StoredShape {
  const shown = args
    .copy()
    .all()
    .flatMap(({ meaning }): StoredShape | [] => {
      if (meaning.kind === 'definition')
        return meaning.shape && meaning.shape.kind !== 'bson' ? meaning.shape : [];
      if (!/^(Insert|Replace|FindOneAndReplace)/.test(args.callee)) return [];
      const type = meaning.kind === 'object' || meaning.kind === 'blank' ? meaning.type : undefined;
      return type && !/Options$|Token$|Session/.test(type.name) && typeRole(type) === 'foreign'
        ? scope.reader.classes.shape(type)
        : [];
    });
  const [known] =
    declared && (declared.kind !== 'unseen' || !shown[0] || !/^T([A-Z]|$)/.test(declared.name))
      ? [declared]
      : shown;
  return known ? asRootShape(known) : guessDocumentClass(scope.reader, name, scope.engine.site);
}

function callCollection(
  scope: Scope,
  node: CSharpExpression,
  receiver: Evaluated,
  call: MethodCall,
): Result {
  const collection = asCollection(scope, receiver, call);
  if (SAME_COLLECTION.test(call.name) && call.name !== 'OfType') return collection;
  const args = takeArguments(scope, call);
  const on = findRole(scope, call.receiver);
  const shape = documentShape(
    scope,
    collection.shape,
    args,
    collection.name ?? lastName(call.receiver) ?? '',
  );
  const [subtype] = args.typeArguments;
  if (call.name === 'OfType' && subtype && on !== 'linq') {
    const filter = renderTree(typeTest(scope.reader, { path: '', shape }, subtype));
    return {
      ...collection,
      shape: subtype,
      filter: allOfFilters([collection.filter ?? doc({}), filter]),
    };
  }
  if (on === 'linq' || call.name === 'Where')
    return args.use(
      () =>
        continueQuery(
          { kind: 'query', style: 'linq', shape, operation: { method: 'aggregate', pipeline: [] } },
          args,
        ) ?? unsupported(scope, call),
    );
  const role = findRole(scope, node);
  return args.use(
    () =>
      startQuery(collection, shape, isQueryRole(role) ? role : 'sent', args) ??
      unsupported(scope, call),
  );
}

function unsupported(scope: Scope, call: MethodCall): never {
  const reason =
    lastName(call.receiver) === 'Indexes'
      ? 'Docent reads queries and writes, but not the code that manages indexes.'
      : call.name.startsWith('BulkWrite')
        ? 'The models of this bulk write are made elsewhere. Paste that code too.'
        : /^[a-z]/.test(call.name)
          ? `Docent cannot read a query with ${call.name} at this place.`
          : `The method ${call.name} is not supported here.`;
  return scope.reader.fail(reason, call);
}

/** A stage of the driver's pipeline builders, after those of `earlier`. */
function buildStage(
  scope: Scope,
  earlier: MeaningForm<'stages'> | undefined,
  call: MethodCall,
): Result {
  if (!lookUp(STAGE_METHODS, call.name)) return undefined;
  const again = takeArguments(scope, call).defer();
  return {
    kind: 'stages',
    render(on): StageList {
      const before = earlier?.render(on) ?? { stages: [], shape: on };
      return again().use((args) => addStage(STAGE_METHODS, call.name, args, before) ?? before);
    },
  };
}

function callStatic(scope: Scope, name: string, call: MethodCall): Result {
  const method = lookUp(STATIC_METHODS, name);
  if (method) return callFully(takeArguments(scope, call), method);
  if (name.startsWith('PipelineStageDefinitionBuilder.'))
    return buildStage(scope, undefined, call) ?? unsupported(scope, call);
  if (name === 'PipelineDefinition.Create') {
    const items = takeArguments(scope, call).rest();
    return {
      kind: 'stages',
      render: (on) => readStages(scope.reader, placed(call, { kind: 'list', items }), on),
    };
  }
  if (name !== 'AggregateFacet.Create') return undefined;
  const args = takeArguments(scope, call);
  const [facet, pipeline] = [args.next('name'), args.next('pipeline')];
  return {
    kind: 'object',
    type: namedType('AggregateFacet'),
    members: new Map(Object.entries({ Name: () => facet, Pipeline: () => pipeline })),
  };
}

function callOnBlank(
  scope: Scope,
  node: ExpressionNode<'call'>,
  receiver: Evaluated,
  call: MethodCall,
): Result {
  const { reader } = scope;
  const type = receiver.meaning.kind === 'blank' ? receiver.meaning.type : undefined;
  const builder = /^(Filter|Update|Sort|Projection)Definition(Builder)?$/.exec(type?.name ?? '');
  const of =
    (builder?.[1] as MeaningForm<'builder'>['of'] | undefined) ??
    (!type && isUndeclaredBuilder(call) ? builderWithMethod(call.name) : undefined);
  if (of) {
    const [held] = type?.typeArguments ?? [];
    const shape = held
      ? reader.classes.shape(held)
      : ({ kind: 'unseen', name: "the builder's class" } as const);
    if (!builder) reader.assume(`${sourceText(call.receiver)} is taken to be Builders<T>.${of}.`);
    const earlier = resolveBlank(reader, receiver);
    const target: MeaningForm<'builder' | 'definition'> =
      builder && !builder[2]
        ? {
            kind: 'definition',
            of,
            shape,
            render: () => reader.orUnfilled(() => reader.asDocument(earlier)),
          }
        : { kind: 'builder', of, shape, legacy: false };
    return callBuilder(target, takeArguments(scope, call));
  }
  const isFilledSet = call.name === 'ToHashSet' && !isUnfilled(resolveBlank(reader, receiver));
  if (UNCHANGING.test(call.name) && !isFilledSet) return receiver.meaning;
  if (reader.options.filled?.has(scope.label(node))) return undefined;
  const resolved = resolveBlank(reader, receiver);
  const isComputable =
    isValueMethod(call.name, typeRole(type) === 'local') &&
    !(call.name === 'ToString' && call.args.length > 0);
  return isComputable || !isUnfilled(resolved) || receiver.meaning.kind === 'pending'
    ? callOnValue(scope, node, resolved, call)
    : undefined;
}

function callOnValue(
  scope: Scope,
  node: ExpressionNode<'call'>,
  receiver: Evaluated,
  call: MethodCall,
): Result {
  if (isNull(receiver) && node.target.kind === 'member' && node.target.optional)
    return receiver.meaning;
  return callFully(takeArguments(scope, call), (args) => callValueMethod(receiver, args));
}

/** A delegate cannot be translated, so the compiler picks the method that works on the results. */
function refuseDelegate(scope: Scope, call: MethodCall): void {
  const delegate = call.args.find(
    ({ value }) =>
      declaredType(scope, value)?.name === 'Func' || asMethodCall(value)?.name === 'Compile',
  )?.value;
  if (delegate && /^(linq|collection)$/.test(findRole(scope, call.receiver)))
    scope.reader.fail(
      `${sourceText(delegate)} is a Func and not an Expression, so ${call.name} runs in the program. The server does not see it.`,
      delegate,
    );
}

function callMethod(scope: Scope, node: ExpressionNode<'call'>, call: MethodCall): Result {
  const name = staticName(scope, node.target);
  const known =
    call.name === 'GetCollection' ? openCollection(scope, call) : callStatic(scope, name, call);
  if (known || lookUp(STATIC_METHODS, name)) return known;
  const own = findOwnMethod(scope, node);
  if (own && !own.receiver) return callOwnMethod(scope, node);
  const receiver = scope.engine.evaluate(scope, call.receiver);
  const { meaning } = receiver;
  if (own && (meaning.kind !== 'query' || !lookUp(STAGE_METHODS, call.name)))
    return callOwnMethod(scope, node);
  if (!/^ForEach|^To[A-Z]/.test(call.name)) refuseDelegate(scope, call);
  switch (meaning.kind) {
    case 'builder':
    case 'definition':
      return callBuilder(meaning, takeArguments(scope, call)) ?? unsupported(scope, call);
    case 'stages':
      return buildStage(scope, meaning, call) ?? unsupported(scope, call);
    case 'query':
      return takeArguments(scope, call).use(
        (args) => continueQuery(meaning, args) ?? unsupported(scope, call),
      );
    case 'collection':
      return callCollection(scope, node, receiver, call);
    case 'blank':
      return isUsedAsCollection(scope, node, call)
        ? callCollection(scope, node, receiver, call)
        : callOnBlank(scope, node, receiver, call);
    case 'pending':
      return meaning;
    default:
      return callOnValue(scope, node, receiver, call);
  }
}

function isUsedAsCollection(scope: Scope, node: CSharpExpression, call: MethodCall): boolean {
  // What may just as well be a list is a collection only if the code has no surer operation.
  if (isDoubtfulStart(scope, call)) return scope.engine.doubtful ?? false;
  const role = findRole(scope, node);
  return (
    role === 'sent' ||
    role === 'collection' ||
    isQueryRole(role) ||
    (call.name === 'OfType' && role === 'unknown')
  );
}

export function evaluateCall(scope: Scope, node: ExpressionNode<'call'>): ExpressionMeaning {
  const { target, args } = node;
  if (dottedName(target) === 'nameof') return bsonMeaning(lastName(args[0]?.value) ?? '');
  const role = findRole(scope, node);
  if (role === 'result' || (role === 'sent' && node !== scope.engine.site))
    return scope.unknown(node).meaning;
  const call = asMethodCall(node);
  const lambda = target.kind === 'name' ? scope.variable(target.name)?.read().meaning : undefined;
  const typeArguments = 'typeArguments' in target ? target.typeArguments : [];
  const result =
    lambda?.kind === 'lambda'
      ? lambda.context.invoke(
          lambda.node,
          args.map(({ value }) => scope.evaluate(value)),
        ).meaning
      : call
        ? callMethod(scope, node, call)
        : callOwnMethod(scope, node);
  return (
    result ?? {
      kind: 'blank',
      name: scope.label(node),
      typeArguments: typeArguments.map((type) => scope.type(type)),
    }
  );
}
