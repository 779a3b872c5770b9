/** A lambda's condition as a filter. Like the driver, it falls back on `$expr` where no query operator fits. */
import {
  asDocument,
  asString,
  BSON_NULL,
  type BsonDocument,
  type BsonValue,
  bsonInt64,
  build,
  concatPaths,
  doc,
  getField,
} from '../../bson';
import { type StoredShape, shapeName } from '../classes/shapes';
import type { CSharpExpression, ExpressionNode } from '../syntax/tree';
import { asMethodCall, dottedName, lastName, type MethodCall } from '../syntax/walk';
import { discriminatorCondition } from '../values/discriminators';
import { type Evaluated, heldValue } from '../values/meaning';
import { itemShape } from '../values/members';
import { castNumber } from '../values/numbers';
import type { CSharpReader } from '../values/reader';
import { serialize } from '../values/serialize';
import { COMPARISONS, translateExpression } from './expressions';
import { asEnumerable, type LambdaField, translateField } from './fields';
import {
  type FilterTree,
  joinTrees,
  listedElements,
  negateTree,
  renderTree,
  testField,
  usesExpression,
} from './filter-tree';
import { knownKind, stringOrList } from './kinds';
import { type LambdaScope, openLambda, rootSymbol } from './lambda';
import {
  compareChangedString,
  compareStringLength,
  STRING_MODIFIER,
  searchString,
} from './string-tests';

const MIRRORED: Readonly<Record<string, string>> = {
  $lt: '$gt',
  $lte: '$gte',
  $gt: '$lt',
  $gte: '$lte',
};

const stored = (scope: LambdaScope, given: Evaluated, { path, shape }: LambdaField): BsonValue =>
  serialize(scope.reader, given, { path, shape });
const storedList = (
  scope: LambdaScope,
  given: Evaluated,
  { path, shape }: LambdaField,
): BsonValue => stored(scope, given, { path, shape: { kind: 'list', item: shape } });

/** MongoDB cannot compare an array's length, so the filter asks whether a certain index exists. */
export function compareCount(
  path: string,
  operator: string,
  count: BsonValue & { value: number | bigint },
): FilterTree {
  const size = testField(path, '$size', count);
  if (operator === '$eq' || operator === '$ne') return operator === '$eq' ? size : negateTree(size);
  const index = Number(count.value) - (operator === '$gt' || operator === '$lte' ? 0 : 1);
  return testField(`${path}.${index}`, '$exists', build(operator.startsWith('$gt')));
}

export function typeTest(
  reader: CSharpReader,
  { path, shape }: LambdaField,
  type: StoredShape,
): FilterTree {
  if (shapeName(shape) === shapeName(type) && (shape.kind === 'class' || path === '')) return true;
  const condition = discriminatorCondition(reader, type);
  const several = getField(asDocument(condition) ?? doc({}), '$in');
  return testField(concatPaths(path, '_t'), several ? '$in' : '$eq', several ?? condition);
}

function compareLength(
  scope: LambdaScope,
  left: CSharpExpression,
  operator: string,
  other: Evaluated,
): FilterTree | undefined {
  const member = left.kind === 'call' && left.args.length === 0 ? left.target : left;
  if (
    member.kind !== 'member' ||
    !/^(Count|LongCount|Length)$/.test(member.name) ||
    translateField(scope, left)
  )
    return undefined;
  const field = translateField(scope, member.target);
  const isChanged = STRING_MODIFIER.test(asMethodCall(member.target)?.name ?? '');
  if (!field && !isChanged) return undefined;
  const kind = !field
    ? 'string'
    : member.name === 'Length'
      ? stringOrList(scope.reader, field.shape, member.target)
      : (knownKind(scope.reader, field.shape) ?? 'list');
  const count = scope.reader.asNumber(other);
  if (kind === 'string') return compareStringLength(scope, member.target, operator, count);
  if (kind !== 'list' || !field || field.shape.kind === 'grouping') return undefined;
  return compareCount(
    field.path,
    operator,
    member.name === 'LongCount' ? bsonInt64(BigInt(count)) : { type: 'int32', value: count },
  );
}

function compareWithBoolean(
  scope: LambdaScope,
  left: CSharpExpression,
  isEqual: boolean,
  wanted: boolean,
): FilterTree {
  const field = translateField(scope, left);
  const isPlain = field && (field.shape.kind !== 'scalar' || !field.shape.representation);
  if (isPlain) return testField(field.path, isEqual ? '$eq' : '$ne', build(wanted));
  const tree = translateCondition(scope, left);
  return isEqual === wanted ? tree : negateTree(tree);
}

function compareRemainder(
  scope: LambdaScope,
  { left, right }: ExpressionNode<'binary'>,
  operator: string,
  remainder: Evaluated,
): FilterTree | undefined {
  const field = translateField(scope, left);
  const divisor = scope.constant(right);
  if (!field || !divisor || !/^\$(eq|ne)$/.test(operator)) return undefined;
  const type = field.shape.kind === 'scalar' ? field.shape.type : '';
  const operands = [divisor, remainder].map((given) =>
    type ? castNumber(serialize(scope.reader, given), type) : stored(scope, given, field),
  );
  const tree = testField(field.path, '$mod', build(operands));
  return operator === '$eq' ? tree : negateTree(tree);
}

function compare(
  scope: LambdaScope,
  left: CSharpExpression,
  operator: string,
  right: CSharpExpression,
): FilterTree | undefined {
  if (scope.isConstant(left)) return compare(scope, right, MIRRORED[operator] ?? operator, left);
  const other = scope.constant(right);
  // The document as a whole is no field.
  if (
    !other ||
    (left.kind === 'name' && asString(scope.symbols.get(left.name)?.value) === '$$ROOT')
  )
    return undefined;
  const value = heldValue(other);
  const isEquality = operator === '$eq' || operator === '$ne';
  if (left.kind === 'binary' && left.operator === '%')
    return compareRemainder(scope, left, operator, other);
  if (isEquality && value?.type === 'boolean')
    return compareWithBoolean(scope, left, operator === '$eq', value.value);
  const special =
    compareLength(scope, left, operator, other) ??
    (isEquality ? compareChangedString(scope, left, operator === '$eq', right) : undefined);
  if (special !== undefined) return special;
  const call = asMethodCall(left);
  if (call?.name === 'CompareTo' && call.args[0] && value?.type === 'int32' && value.value === 0)
    return compare(scope, call.receiver, operator, call.args[0].value);
  // The driver has filters of its own for these, which Docent does not imitate.
  const isCharacter =
    left.kind === 'index' &&
    knownKind(scope.reader, translateField(scope, left.target)?.shape ?? { kind: 'object' }) ===
      'string';
  if (isCharacter || (left.kind === 'binary' && left.operator === '&')) return scope.refuse(left);
  const field = translateField(scope, left);
  return field && testField(field.path, operator, stored(scope, other, field));
}

/** The condition on each element of an array. Undefined if it needs `$expr`, which `$elemMatch` cannot hold. */
function elementTree(
  scope: LambdaScope,
  lambda: CSharpExpression,
  array: LambdaField,
): FilterTree | undefined {
  const shape = itemShape(array.shape);
  if (!shape) return undefined;
  const inner = scope.withoutPaths().enter(lambda, [{ value: BSON_NULL, shape, path: '' }]);
  const tree = translateCondition(inner.scope, inner.body);
  return usesExpression(tree) ? undefined : tree;
}

/** An array, with the conditions that `Where` and `OfType` put on its elements. */
function filteredArray(
  scope: LambdaScope,
  node: CSharpExpression,
): { array: LambdaField; trees: FilterTree[] } | undefined {
  const call = asMethodCall(node);
  if (call?.name !== 'Where' && call?.name !== 'OfType') {
    const field = translateField(scope, node);
    const isArray =
      field &&
      (field.shape.kind !== 'dictionary' || field.shape.representation === 'ArrayOfDocuments');
    return isArray ? { array: asEnumerable(field), trees: [] } : undefined;
  }
  const source = filteredArray(scope, call.receiver);
  if (!source) return undefined;
  const [type] = call.typeArguments.map((each) => scope.context.shape(each));
  const lambda = call.args[0]?.value;
  const tree = type
    ? typeTest(scope.reader, { path: '', shape: { kind: 'object' } }, type)
    : lambda && elementTree(scope, lambda, source.array);
  const array: LambdaField =
    type?.kind === 'class'
      ? { ...source.array, shape: { kind: 'list', item: type } }
      : source.array;
  return tree === undefined ? undefined : { array, trees: [...source.trees, tree] };
}

/** `wanted.Any(w => x.Tags.Contains(w))` and its kin, which become `$in` or `$all`. */
function overlap(scope: LambdaScope, { receiver, name, args }: MethodCall): FilterTree | undefined {
  const lambda = args[0]?.value;
  const inner = lambda?.kind === 'lambda' ? asMethodCall(lambda.body) : undefined;
  const parameter = lambda?.kind === 'lambda' ? lambda.parameters[0]?.name : undefined;
  const argument = inner?.args[0]?.value;
  if (
    inner?.name !== 'Contains' ||
    argument?.kind !== 'name' ||
    argument.name !== parameter ||
    name === 'Exists'
  )
    return undefined;
  const isOuterConstant = scope.isConstant(receiver);
  if (!isOuterConstant && name === 'All') return undefined;
  const values = scope.constant(isOuterConstant ? receiver : inner.receiver);
  const fieldNode = isOuterConstant ? inner.receiver : receiver;
  const field = values && translateField(scope, fieldNode);
  if (
    !values ||
    !field ||
    (isOuterConstant && stringOrList(scope.reader, field.shape, fieldNode) !== 'list')
  )
    return undefined;
  return testField(field.path, name === 'All' ? '$all' : '$in', stored(scope, values, field));
}

/** `wanted.Any(w => x.Id == w)`, which becomes `$in` only with the field on the left. */
function equalsAny(
  scope: LambdaScope,
  { receiver, name, args }: MethodCall,
): FilterTree | undefined {
  const lambda = args[0]?.value;
  if (name === 'All' || lambda?.kind !== 'lambda' || !scope.isConstant(receiver)) return undefined;
  const { body, parameters } = lambda;
  if (
    body.kind !== 'binary' ||
    body.operator !== '==' ||
    dottedName(body.right) !== parameters[0]?.name
  )
    return undefined;
  const field = translateField(scope, body.left);
  return (
    field &&
    testField(field.path, '$in', storedList(scope, scope.context.evaluate(receiver), field))
  );
}

function quantify(scope: LambdaScope, call: MethodCall): FilterTree | undefined {
  const overlapping = overlap(scope, call) ?? equalsAny(scope, call);
  const source = overlapping ? undefined : filteredArray(scope, call.receiver);
  if (!source) return overlapping;
  const { path } = source.array;
  const lambda = call.args[0]?.value;
  const own = lambda && elementTree(scope, lambda, source.array);
  if (lambda && own === undefined) return undefined;
  const [first, ...more] = own === undefined ? source.trees : [...source.trees, own];
  if (first === undefined)
    return joinTrees('$and', [
      testField(path, '$ne', BSON_NULL),
      negateTree(testField(path, '$size', build(0))),
    ]);
  const elements = more.length > 0 ? joinTrees('$and', [first, ...more]) : first;
  if (call.name === 'All') return negateTree({ path, test: { elements: negateTree(elements) } });
  const listed = listedElements(elements);
  return listed ? testField(path, '$in', build(listed)) : { path, test: { elements } };
}

function contains(scope: LambdaScope, call: MethodCall): FilterTree | undefined {
  const { receiver, args } = call;
  const argument = args[0]?.value;
  const list = scope.constant(receiver);
  if (list) {
    const isText =
      heldValue(list)?.type === 'string' ||
      (list.meaning.kind === 'blank' && list.meaning.type?.name === 'string');
    const field =
      argument && args.length === 1 && !isText ? translateField(scope, argument) : undefined;
    return field && testField(field.path, '$in', storedList(scope, list, field));
  }
  const field = translateField(scope, receiver);
  const sought = scope.constant(argument);
  const soughtType = heldValue(sought)?.type;
  const isList =
    field &&
    (soughtType && soughtType !== 'string'
      ? true
      : args.length === 1 && stringOrList(scope.reader, field.shape, receiver) === 'list');
  if (!isList) return searchString(scope, call);
  const shape = itemShape(field.shape);
  return (
    sought &&
    shape && {
      path: asEnumerable(field).path,
      test: { elements: testField('', '$eq', stored(scope, sought, { ...field, shape })) },
    }
  );
}

function regexTest(scope: LambdaScope, { receiver, args }: MethodCall): FilterTree | undefined {
  const [input, pattern, options] = args.map(({ value }) => value);
  const field = input && translateField(scope, input);
  const made = scope.constant(
    dottedName(receiver) === 'Regex' && pattern
      ? {
          ...pattern,
          kind: 'new',
          type: { name: 'Regex', typeArguments: [] },
          args: args.slice(1, options ? 3 : 2),
          items: [],
        }
      : receiver,
  );
  if (!field || !made) return undefined;
  const regex = heldValue(made);
  return regex?.type === 'regex'
    ? testField(field.path, '$regex', regex)
    : scope.reader.wrong(made, 'A regular expression');
}

function testByMethod(scope: LambdaScope, call: MethodCall): FilterTree | undefined {
  const { receiver, name } = call;
  const [first, second, third] = call.args.map(({ value }) => value);
  if (/^(Any|All|Exists)$/.test(name) && lastName(receiver) !== 'Mql') return quantify(scope, call);
  if (name === 'Contains') return contains(scope, call);
  if (name === 'StartsWith' || name === 'EndsWith') return searchString(scope, call);
  if (name === 'IsMatch') return regexTest(scope, call);
  const isStatic = /^(string|String|object|Object|Mql)$/.test(dottedName(receiver) ?? '');
  const [subject, operand, extra] = isStatic ? [first, second, third] : [receiver, first, second];
  if (name === 'Equals')
    return subject && operand && !extra ? compare(scope, subject, '$eq', operand) : undefined;
  if (
    !/^(IsNullOr(Empty|WhiteSpace)|ContainsKey|ContainsValue|HasFlag|Exists|IsMissing)$/.test(name)
  )
    return undefined;
  const field = subject && translateField(scope, subject);
  const given = scope.constant(operand);
  if (!field) return undefined;
  const { path, shape } = field;
  if (isStatic && name.startsWith('IsNull'))
    return testField(
      path,
      '$in',
      build([
        null,
        name === 'IsNullOrEmpty' ? '' : { type: 'regex', pattern: '^\\s*$', flags: '' },
      ]),
    );
  if (isStatic) return testField(path, '$exists', build(name === 'Exists'));
  if (!given) return undefined;
  if (name === 'HasFlag') return testField(path, '$bitsAllSet', stored(scope, given, field));
  const dictionary = shape.kind === 'dictionary' ? shape : undefined;
  if (name === 'ContainsValue')
    return dictionary?.representation === 'ArrayOfDocuments'
      ? {
          path,
          test: {
            elements: testField(
              'v',
              '$eq',
              stored(scope, given, { path, shape: dictionary.value }),
            ),
          },
        }
      : undefined;
  if (name !== 'ContainsKey' || (dictionary && dictionary.representation !== 'Document'))
    return undefined;
  scope.reader.require(given);
  const key = asString(serialize(scope.reader, given, { shape: dictionary?.key }));
  return key === undefined ? undefined : testField(concatPaths(path, key), '$exists', build(true));
}

/** Like the driver, it drops a side that the program has already decided. */
function connect(
  scope: LambdaScope,
  { operator, left, right }: ExpressionNode<'binary'>,
): FilterTree {
  const isAnd = operator.startsWith('&');
  const decided =
    operator.length === 2 ? [left, right].find((side) => scope.isConstant(side)) : undefined;
  if (decided)
    return scope.context.decide(decided) === isAnd
      ? translateCondition(scope, decided === left ? right : left)
      : !isAnd;
  const sides = [left, right].map((side) => translateCondition(scope, side));
  if (operator.length === 2 && sides.includes(!isAnd) && hasDecidedPart(scope, left, right))
    return !isAnd;
  const open =
    operator.length === 2 && hasDecidedPart(scope, left, right)
      ? sides.filter((side) => side !== isAnd)
      : sides;
  return open.length > 1 ? joinTrees(isAnd ? '$and' : '$or', open) : (open[0] ?? isAnd);
}

/** Whether a side can have become a constant before the driver translates it. */
const hasDecidedPart = (scope: LambdaScope, ...sides: CSharpExpression[]): boolean =>
  sides.some((side) =>
    side.kind === 'binary' && /^(&&|\|\|)$/.test(side.operator)
      ? hasDecidedPart(scope, side.left, side.right)
      : scope.isConstant(scope.simplify(side)),
  );

function withQueryOperators(scope: LambdaScope, node: CSharpExpression): FilterTree | undefined {
  if (node.kind === 'unary' && node.operator === '!')
    return negateTree(translateCondition(scope, node.operand));
  if (node.kind === 'binary') {
    if (/^(&&?|\|\|?)$/.test(node.operator)) return connect(scope, node);
    const operator = COMPARISONS.get(node.operator);
    return operator
      ? compare(scope, scope.simplify(node.left), operator, scope.simplify(node.right))
      : undefined;
  }
  const call = asMethodCall(node);
  const byMethod = call && testByMethod(scope, call);
  if (byMethod !== undefined) return byMethod;
  const hasValue = node.kind === 'member' && node.name === 'HasValue';
  const field = translateField(
    scope,
    node.kind === 'is' ? node.operand : hasValue ? node.target : node,
  );
  if (!field) return undefined;
  if (node.kind === 'is') return typeTest(scope.reader, field, scope.context.shape(node.type));
  return hasValue
    ? testField(field.path, '$ne', BSON_NULL)
    : testField(
        field.path,
        '$eq',
        stored(scope, { ...node, meaning: { kind: 'bson', value: build(true) } }, field),
      );
}

function translateCondition(scope: LambdaScope, written: CSharpExpression): FilterTree {
  const node = scope.simplify(written);
  if (scope.isConstant(node)) return scope.context.decide(node);
  return scope.reader.unlessUnfilled(
    () =>
      withQueryOperators(scope, node) ?? {
        raw: doc({ $expr: translateExpression(scope, node).value }),
      },
    (name) => testField(name, '$eq', scope.reader.placeholder(name)),
  );
}

/** With `inArray`, the lambda tests the elements of an `$elemMatch` or a `$pull`. */
export function readPredicate(
  reader: CSharpReader,
  given: Evaluated,
  on: StoredShape,
  inArray = false,
): BsonDocument {
  const { scope, body } = openLambda(reader, given, rootSymbol(on));
  const tree = translateCondition(scope, body);
  if (inArray && usesExpression(tree))
    reader.fail(
      'The driver throws, because this condition needs $expr, which $elemMatch cannot hold.',
      body,
    );
  return renderTree(tree);
}
