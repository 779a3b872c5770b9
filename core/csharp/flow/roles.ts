/** Tells from the text and the declared types alone which expressions use the driver. */
import { DICTIONARY_TYPE, LIST_TYPE, SCALAR_TYPE } from '../classes/shapes';
import { builderWithMethod } from '../driver/builders';
import { isCollectionMethod, WRITE_MODEL } from '../driver/collection';
import { CANCELLATION, SESSION } from '../driver/options';
import { endsQuery, plainName, type QueryStyle } from '../driver/queries';
import {
  type CSharpDeclaration,
  type CSharpExpression,
  type CSharpMethod,
  type CSharpTypeName,
  namedType,
  sourceText,
} from '../syntax/tree';
import { asMethodCall, dottedName, lastName, type MethodCall } from '../syntax/walk';
import type { ExpressionRole, Scope } from './scope';

const TYPE_ROLES: readonly (readonly [RegExp, ExpressionRole])[] = [
  [/^I?(Filtered)?MongoCollection(Base)?$/, 'collection'],
  [/^I(Ordered)?FindFluent$/, 'find'],
  [/^I(Ordered)?AggregateFluent$/, 'fluent'],
  [/^I(Ordered)?(Mongo)?Queryable$/, 'linq'],
  [/Definition(Builder)?$|^(Expression|BsonDocument|IMongoQuery)$/, 'definition'],
  [/^(DbSet|IAsyncCursor|BsonArray)$/, 'local'],
  ...[LIST_TYPE, DICTIONARY_TYPE, SCALAR_TYPE].map((pattern) => [pattern, 'local'] as const),
];

/** The `T` of a `Task<T>`. */
export const awaitedType = (type: CSharpTypeName | undefined): CSharpTypeName | undefined =>
  /^(Value)?Task$/.test(type?.name ?? '') ? type?.typeArguments[0] : type;

export function typeRole(written: CSharpTypeName | undefined): ExpressionRole {
  const type = awaitedType(written);
  return type
    ? (TYPE_ROLES.find(([pattern]) => pattern.test(type.name))?.[1] ?? 'foreign')
    : 'unknown';
}

export const isQueryRole = (role: ExpressionRole): role is QueryStyle =>
  role === 'find' || role === 'fluent' || role === 'linq';

export const isThis = (node: CSharpExpression): boolean =>
  node.kind === 'name' && (node.name === 'this' || node.name === 'base');

/** The type that `A.B` names, where `A` is no variable. */
export function namedDeclaration(
  scope: Scope,
  node: CSharpExpression,
): CSharpDeclaration | undefined {
  const [root] = dottedName(node)?.split('.') ?? [];
  return root && !scope.variable(root)
    ? scope.reader.classes.library.find(lastName(node) ?? '')
    : undefined;
}

/** Only for the literals whose type would change a number that is assigned later. */
function literalType(text: string): CSharpTypeName | undefined {
  const suffix = /^0[xb]/i.test(text) ? '' : text.slice(-1).toLowerCase();
  const name =
    { l: 'long', m: 'decimal', f: 'float', d: 'double' }[suffix] ??
    (text.includes('.') && 'double');
  return name ? namedType(name) : undefined;
}

export function declaredType(scope: Scope, node: CSharpExpression): CSharpTypeName | undefined {
  if (node.kind === 'new' || node.kind === 'cast') return node.type;
  if (node.kind === 'number') return literalType(node.text);
  if (node.kind === 'call') return awaitedType(findOwnMethod(scope, node)?.method.returns);
  if (node.kind !== 'name' && node.kind !== 'member') return undefined;
  const { library } = scope.reader.classes;
  if (node.kind === 'name' || isThis(node.target)) {
    const variable = node.kind === 'name' ? scope.variable(node.name) : undefined;
    return variable ? variable.type : scope.member(node.name)?.member.type;
  }
  const owner =
    library.find(declaredType(scope, node.target)?.name ?? ' ') ??
    namedDeclaration(scope, node.target);
  return owner && library.member(owner, node.name)?.member.type;
}

export interface OwnMethod {
  readonly method: CSharpMethod;
  /** Undefined for a local function. */
  readonly owner?: CSharpDeclaration;
  /** What an extension method is called on. */
  readonly receiver?: CSharpExpression;
}

/** The method of the user's own code that a call runs, if just one fits and no object's state is needed. */
export function findOwnMethod(scope: Scope, node: CSharpExpression): OwnMethod | undefined {
  if (node.kind !== 'call' || (node.target.kind !== 'name' && node.target.kind !== 'member'))
    return undefined;
  const { target, args } = node;
  const { library } = scope.reader.classes;
  const local = target.kind === 'name' ? scope.around.functions.get(target.name) : undefined;
  if (local) return { method: local };
  const isOwn = target.kind === 'name' || isThis(target.target);
  const named = isOwn ? scope.around.owner : namedDeclaration(scope, target.target);
  const receiver = named || target.kind === 'name' ? undefined : target.target;
  const count = args.length + (receiver ? 1 : 0);
  const fitting = (
    named ? library.lineage(named) : receiver ? library.paste.declarations : []
  ).flatMap((owner) =>
    owner.methods
      .filter(
        ({ name, body, parameters, modifiers }) =>
          name === target.name &&
          body &&
          (isOwn || modifiers.includes('static')) &&
          (!receiver || parameters[0]?.modifiers.includes('this')) &&
          count <= parameters.length &&
          parameters.slice(count).every(({ fallback }) => fallback),
      )
      .map((method) => ({ method, owner, receiver })),
  );
  return fitting.length === 1 ? fitting[0] : undefined;
}

/** No list, string or other library has methods of these names. */
const ONLY_MONGO =
  /^((Insert|Update|Replace|Delete)(One|Many)|FindOneAnd\w+|(CountDocuments|EstimatedDocumentCount|BulkWrite|AggregateToCollection|DistinctMany))(Async)?$|^FindSync$/;
export const SAME_COLLECTION = /^(With(Read|Write)(Concern|Preference)|OfType)$/;
const OTHER_COMMANDS =
  /^(RunCommand|DropCollection|CreateCollection|RenameCollection|CreateView)(Async)?$/;

function isPlumbing(scope: Scope, node: CSharpExpression): boolean {
  const text = declaredType(scope, node)?.name ?? sourceText(node);
  return /^null$|options?$/i.test(text) || SESSION.test(text) || CANCELLATION.test(text);
}

function startRole(scope: Scope, on: ExpressionRole, call: MethodCall): ExpressionRole | undefined {
  const { name, args, receiver } = call;
  const plain = plainName(name);
  const isSure = on === 'collection';
  if (
    ONLY_MONGO.test(name) ||
    OTHER_COMMANDS.test(name) ||
    (lastName(receiver) === 'Indexes' && /^(Create|Drop|List)/.test(name))
  )
    return 'sent';
  if (name === 'AsQueryable') return 'linq';
  if (SAME_COLLECTION.test(name) && (isSure || name !== 'OfType')) return 'collection';
  if (name === 'OfType') return on;
  if (plain === 'Aggregate' && !args.some(({ value }) => value.kind === 'lambda'))
    return name === plain &&
      call.typeArguments.length === 0 &&
      args.every(({ value }) => isPlumbing(scope, value))
      ? 'fluent'
      : 'sent';
  if (plain === 'Find' && args.length > 0) return name === plain ? 'find' : 'sent';
  if (plain === 'Distinct' && args.length > 1) return 'sent';
  if (isSure) return /^(ToString|GetType|Equals)$/.test(name) ? 'local' : 'sent';
  if (
    isCollectionMethod(name) &&
    args[0] &&
    findRole(scope, args[0].value) === 'definition' &&
    args[0].value.kind !== 'lambda'
  )
    return 'sent';
  return name === 'Where' ? 'linq' : undefined;
}

/** Whether a call on this receiver may just as well belong to a list or to another library. */
export function isDoubtfulStart(scope: Scope, { receiver, name }: MethodCall): boolean {
  const on = findRole(scope, receiver);
  const isWrapper =
    on === 'foreign' || /repo|service|manager|^(List|Array)$/i.test(lastName(receiver) ?? '');
  return (
    (on === 'unknown' || on === 'foreign') &&
    (name === 'Where' || (isWrapper && !ONLY_MONGO.test(name)))
  );
}

function callRole(scope: Scope, node: CSharpExpression): ExpressionRole {
  const call = asMethodCall(node);
  const on = call ? findRole(scope, call.receiver) : 'unknown';
  if (on === 'sent' || on === 'result') return 'result';
  if (call?.name === 'GetCollection') return 'collection';
  const own = findOwnMethod(scope, node);
  const returned = typeRole(own?.method.returns);
  if (call && isQueryRole(on)) return endsQuery(on, call.name) ? 'sent' : on;
  if (own) return returned;
  if (!call)
    return lastName(node.kind === 'call' ? node.target : node) === 'GetCollection'
      ? 'collection'
      : 'unknown';
  if (on === 'local' || on === 'definition') return on;
  const start = isThis(call.receiver) ? undefined : startRole(scope, on, call);
  return start ?? (isUndeclaredBuilder(call) ? 'definition' : 'unknown');
}

/** `builder.Eq(…)`, where the paste does not say what `builder` is. */
export const isUndeclaredBuilder = ({ receiver, name, args }: MethodCall): boolean =>
  builderWithMethod(name) !== undefined &&
  (/filter|builder|update|sort|projection/i.test(lastName(receiver) ?? '') ||
    (/^(Eq|Ne|Gte?|Lte?|ElemMatch)$/.test(name) && args.length === 2));

export function findRole(scope: Scope, node: CSharpExpression): ExpressionRole {
  const either = (...parts: CSharpExpression[]): ExpressionRole =>
    parts
      .map((part) => findRole(scope, part))
      .find((role) => role !== 'unknown' && role !== 'local') ?? 'local';
  const afterwards = (role: ExpressionRole): ExpressionRole => (role === 'sent' ? 'result' : role);
  switch (node.kind) {
    case 'call':
      return callRole(scope, node);
    case 'name':
      if (
        !scope.declares(node.name) &&
        /^(Builders|Query|Update|BsonDocument|\w+Definition(Builder)?)$/.test(node.name)
      )
        return 'definition';
      return scope.variable(node.name)?.role ?? typeRole(declaredType(scope, node));
    case 'member':
    case 'index': {
      const on = afterwards(findRole(scope, node.target));
      if (on === 'result' || on === 'definition') return on;
      return /^Builders\b/.test(dottedName(node) ?? '')
        ? 'definition'
        : typeRole(declaredType(scope, node));
    }
    case 'new':
      return WRITE_MODEL.test(node.type?.name ?? '')
        ? 'sent'
        : node.type
          ? typeRole(node.type)
          : 'local';
    case 'cast': {
      const role = afterwards(findRole(scope, node.operand));
      // What follows a cast to a list runs in the program.
      return isQueryRole(role) && typeRole(node.type) === 'local' ? 'result' : role;
    }
    case 'lambda':
      return 'definition';
    case 'unary':
      return afterwards(either(node.operand));
    case 'binary':
      return /^(&|\||\?\?)$/.test(node.operator)
        ? afterwards(either(node.left, node.right))
        : 'local';
    case 'conditional':
      return afterwards(either(node.yes, node.no));
    default:
      return 'local';
  }
}
