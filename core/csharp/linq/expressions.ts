/** An expression in a lambda as an aggregation expression. What the driver's result is not known for is refused. */
import {
  asDocument,
  asItems,
  asString,
  type BsonValue,
  type Buildable,
  bsonString,
  build,
  doc,
  documentFromFields,
  getField,
  oneFieldDocument,
} from '../../bson';
import { isPlainName } from '../../bson/dotted-path';
import {
  BSON_SHAPE,
  NUMBER_TYPE,
  type StoredMember,
  type StoredShape,
  scalarShape,
  shapeName,
} from '../classes/shapes';
import type { CSharpExpression, ExpressionNode } from '../syntax/tree';
import { asMethodCall, dottedName, type MethodCall } from '../syntax/walk';
import { heldValue, isCharacter, placed } from '../values/meaning';
import { itemShape, requireMember, usualElement } from '../values/members';
import { NUMBER_NAMES } from '../values/scalars';
import { defaultMeaning, serialize } from '../values/serialize';
import { castShape, storedMember } from './fields';
import { knownKind, stringOrList } from './kinds';
import type { LambdaScope, Translated } from './lambda';

export const COMPARISONS = new Map(
  Object.entries({ '==': '$eq', '!=': '$ne', '<': '$lt', '<=': '$lte', '>': '$gt', '>=': '$gte' }),
);
const ARITHMETIC = new Map(
  Object.entries({ '+': '$add', '-': '$subtract', '*': '$multiply', '/': '$divide', '%': '$mod' }),
);
const DATE_PARTS = new Map(
  Object.entries({
    Year: '$year',
    Month: '$month',
    Day: '$dayOfMonth',
    DayOfYear: '$dayOfYear',
    Hour: '$hour',
    Minute: '$minute',
    Second: '$second',
    Millisecond: '$millisecond',
  }),
);
const ACCUMULATORS = new Map(
  Object.entries({ Sum: '$sum', Average: '$avg', Min: '$min', Max: '$max' }),
);
const [BOOLEAN, INT, STRING] = [scalarShape('bool'), scalarShape('int'), scalarShape('string')];

const apply = (operator: string, operand: Buildable, shape: StoredShape): Translated => ({
  value: oneFieldDocument(operator, build(operand)),
  shape,
});

/** `a + b + c` is one `$add`. */
const flattened = (operator: string, operands: readonly BsonValue[]): BsonValue[] =>
  operands.flatMap((operand) => {
    const inner = getField(asDocument(operand) ?? doc({}), operator);
    return inner ? asItems(inner) : [operand];
  });

export const fieldPath = (value: BsonValue): string | undefined =>
  asString(value)?.startsWith('$') ? asString(value) : undefined;

export function subfield(owner: BsonValue, name: string): BsonValue {
  const path = fieldPath(owner);
  if (name === '') return owner;
  if (!isPlainName(name))
    return doc({
      $getField: doc({
        field: name.startsWith('$') ? doc({ $literal: name }) : name,
        input: owner,
      }),
    });
  if (path) return bsonString(path === '$$ROOT' ? `$${name}` : `${path}.${name}`);
  // The driver wraps each further step in a `$let` of its own.
  return doc({ $let: doc({ vars: doc({ this: owner }), in: `$$this.${name}` }) });
}

function constant(scope: LambdaScope, node: CSharpExpression, like?: StoredShape): Translated {
  const given = scope.context.evaluate(node);
  // Beside a string, a character is text.
  const isText = isCharacter(given.meaning) && like?.kind !== 'scalar';
  const value = (isText && heldValue(given)) || serialize(scope.reader, given, { shape: like });
  const type = given.meaning.kind === 'blank' ? given.meaning.type : undefined;
  const own =
    NUMBER_NAMES[value.type] ??
    (value.type === 'string' && given.meaning.kind === 'bson' ? 'string' : undefined);
  const shape: StoredShape = type
    ? scope.context.shape(type)
    : own
      ? scalarShape(own)
      : value.type === 'array'
        ? { kind: 'list', item: BSON_SHAPE }
        : BSON_SHAPE;
  return {
    value: fieldPath(value) ? doc({ $literal: value }) : value,
    shape: like ?? shape,
    isConstant: true,
  };
}

/** A constant document would be taken for the fields to include. */
export const quotedDocument = ({ value, isConstant }: Translated): BsonValue =>
  isConstant && value.type === 'document' && !getField(value, '$literal')
    ? doc({ $literal: value })
    : value;

/** Two operands. One that is a constant is stored like the other. */
function pair(
  scope: LambdaScope,
  left: CSharpExpression,
  right: CSharpExpression,
): [Translated, Translated] {
  if (scope.isConstant(left) && !scope.isConstant(right)) {
    const [second, first] = pair(scope, right, left);
    return [first, second];
  }
  const first = translateExpression(scope, left);
  return [
    first,
    scope.isConstant(right)
      ? constant(scope, right, first.shape)
      : translateExpression(scope, right),
  ];
}

const isNumeric = (shape: StoredShape): boolean =>
  shape.kind === 'scalar' && NUMBER_TYPE.test(shape.type);

const NUMBER_ORDER = ['', 'int', 'long', 'double', 'decimal'];
const CONVERSIONS = new Map(
  Object.entries({ int: '$toInt', long: '$toLong', double: '$toDouble', decimal: '$toDecimal' }),
);

const numberType = ({ value, shape }: Translated): string =>
  NUMBER_NAMES[value.type] ??
  (shape.kind === 'scalar' && CONVERSIONS.has(shape.type) ? shape.type : '');

/** The compiler converts the narrower side of a comparison, and the driver writes that out. */
function widened(side: Translated, type: string): BsonValue {
  const operator =
    numberType(side) && numberType(side) !== type ? CONVERSIONS.get(type) : undefined;
  return operator ? oneFieldDocument(operator, side.value) : side.value;
}

function binary(scope: LambdaScope, node: ExpressionNode<'binary'>): Translated | undefined {
  const { reader } = scope;
  const isLogic = /^(&&|\|\|)$/.test(node.operator);
  const decided = isLogic
    ? [node.left, node.right].find((side) => scope.isConstant(side))
    : undefined;
  if (decided) {
    const holds = scope.context.decide(decided);
    return holds === (node.operator === '&&')
      ? translateExpression(scope, decided === node.left ? node.right : node.left)
      : { value: build(holds), shape: BOOLEAN };
  }
  const isArithmetic = ARITHMETIC.has(node.operator);
  const [left, right] = pair(scope, node.left, node.right);
  const type =
    [left, right]
      .map(numberType)
      .sort((a, b) => NUMBER_ORDER.indexOf(b) - NUMBER_ORDER.indexOf(a))[0] ?? '';
  const operands = [left, right].map((side) =>
    isArithmetic ? (side.narrower ?? side.value) : widened(side, type),
  );
  const joined = (operator: string, shape: StoredShape): Translated =>
    apply(operator, flattened(operator, operands), shape);
  const comparison = COMPARISONS.get(node.operator);
  if (comparison) return apply(comparison, operands, BOOLEAN);
  if (isLogic) return joined(node.operator === '&&' ? '$and' : '$or', BOOLEAN);
  if (node.operator === '??') return apply('$ifNull', operands, right.shape);
  const kinds = [left, right].map(({ shape, value }) =>
    value.type === 'string' && !fieldPath(value) ? 'string' : knownKind(reader, shape),
  );
  if (node.operator === '+' && kinds.includes('string'))
    return kinds.includes('other') ? undefined : joined('$concat', STRING);
  const operator = ARITHMETIC.get(node.operator);
  const isNumber = ({ shape }: Translated): boolean =>
    shape.kind === 'unseen' ||
    (isNumeric(shape) && !(shape.kind === 'scalar' && shape.representation === 'String'));
  if (!operator || kinds.includes('date') || ![left, right].every(isNumber)) return undefined;
  if (kinds.every((kind) => kind === undefined))
    reader.assume(`Both sides of ${node.operator} are taken to be numbers.`);
  const shape = type ? scalarShape(type) : left.shape;
  return /^[+*]$/.test(node.operator) ? joined(operator, shape) : apply(operator, operands, shape);
}

/** A list, a group or a dictionary as an array. */
export function enumerable({ value, shape }: Translated): Translated | undefined {
  const item = itemShape(shape);
  if (!item || (shape.kind === 'dictionary' && shape.representation === 'ArrayOfArrays'))
    return undefined;
  const isDocument = shape.kind === 'dictionary' && shape.representation === 'Document';
  const array =
    shape.kind === 'grouping'
      ? subfield(value, '_elements')
      : isDocument
        ? doc({ $objectToArray: value })
        : value;
  return { value: array, shape: { kind: 'list', item } };
}

function member(scope: LambdaScope, node: ExpressionNode<'member'>): Translated | undefined {
  const { reader } = scope;
  const { name } = node;
  const owner = translateExpression(scope, node.target);
  const { value, shape } = owner;
  const field = storedMember(reader, shape, node);
  if (field)
    return shape.kind === 'bson'
      ? undefined
      : { value: subfield(value, field.element), shape: field.shape };
  if (name === 'HasValue') return apply('$ne', [value, null], BOOLEAN);
  if (name === 'Length' && stringOrList(reader, shape, node.target) === 'string')
    return apply('$strLenCP', value, INT);
  if (name === 'Count' || name === 'Length') {
    const array = enumerable(owner);
    return array && apply('$size', array.value, INT);
  }
  if (name === 'Keys') {
    const pairs =
      shape.kind === 'unseen' ? doc({ $objectToArray: value }) : enumerable(owner)?.value;
    return (
      pairs &&
      apply('$map', doc({ input: pairs, as: 'kvp', in: '$$kvp.k' }), {
        kind: 'list',
        item: shape.kind === 'dictionary' ? shape.key : STRING,
      })
    );
  }
  if (
    shape.kind === 'scalar' &&
    (shape.type !== 'DateTime' || (shape.representation ?? 'DateTime') !== 'DateTime')
  )
    return undefined;
  if (name === 'Date')
    return apply('$dateTrunc', doc({ date: value, unit: 'day' }), scalarShape('DateTime'));
  if (name === 'DayOfWeek') return apply('$subtract', [doc({ $dayOfWeek: value }), 1], INT);
  const part = DATE_PARTS.get(name);
  return part ? apply(part, value, INT) : undefined;
}

/** A lambda that is applied to each item of an array, under its parameter's own name. */
function forEach(
  scope: LambdaScope,
  array: Translated,
  lambda: CSharpExpression,
): { as: string; body: Translated } {
  const name = lambda.kind === 'lambda' ? (lambda.parameters[0]?.name ?? '') : '';
  if (!/^[a-z][\w]*$/.test(name)) scope.refuse(lambda);
  const inner = scope.enter(lambda, [
    { value: bsonString(`$$${name}`), shape: itemShape(array.shape) ?? BSON_SHAPE },
  ]);
  return { as: name, body: translateExpression(inner.scope, inner.body) };
}

function mapped(input: BsonValue, as: string, each: BsonValue): BsonValue {
  const [path, inner] = [fieldPath(input), fieldPath(each)];
  const isField = path && !/^\$\$\w+$/.test(path) && inner?.startsWith(`$$${as}.`);
  return isField
    ? bsonString(path + inner?.slice(as.length + 2))
    : doc({ $map: doc({ input, as, in: each }) });
}

function onArray(
  scope: LambdaScope,
  array: Translated,
  method: MethodCall,
): Translated | undefined {
  const { name, args } = method;
  const { value: input, shape } = array;
  const item = itemShape(shape) ?? BSON_SHAPE;
  const argument = args[0]?.value;
  if (args.length > 1) return undefined;
  if (name === 'Contains' && argument)
    return apply('$in', [translateExpression(scope, argument).value, input], BOOLEAN);
  if (name === 'Take' && argument)
    return apply('$slice', [input, translateExpression(scope, argument).value], shape);
  if (argument && argument.kind !== 'lambda') return undefined;
  const each = argument && forEach(scope, array, argument);
  const results = each ? mapped(input, each.as, each.body.value) : input;
  const accumulator = ACCUMULATORS.get(name);
  if (accumulator)
    return apply(
      accumulator,
      results,
      name === 'Average' ? scalarShape('double') : (each?.body.shape ?? item),
    );
  if (/^(Long)?Count$/.test(name))
    return each
      ? apply(
          '$sum',
          mapped(
            input,
            each.as,
            conditional(each.body.value, build(1), { value: build(0), shape: INT }).value,
          ),
          INT,
        )
      : apply('$size', input, INT);
  if (!each) {
    if (/^To(List|Array)$/.test(name)) return array;
    if (name === 'Any') return apply('$gt', [doc({ $size: input }), 0], BOOLEAN);
    if (name === 'Distinct') return apply('$setUnion', input, shape);
    const end = apply('$arrayElemAt', [input, name.startsWith('Last') ? -1 : 0], item);
    if (name === 'First' || name === 'Last') return end;
    if (!/^(First|Last)OrDefault$/.test(name) || !fieldPath(input) || item.kind === 'unseen')
      return undefined;
    const usual = serialize(scope.reader, placed(method, defaultMeaning(item)), { shape: item });
    return conditional(doc({ $eq: [doc({ $size: input }), 0] }), usual, end);
  }
  if (name === 'Select') return { value: results, shape: { kind: 'list', item: each.body.shape } };
  if (name === 'Where')
    return apply('$filter', doc({ input, as: each.as, cond: each.body.value }), shape);
  return /^(Any|Exists|All)$/.test(name)
    ? apply(name === 'All' ? '$allElementsTrue' : '$anyElementTrue', results, BOOLEAN)
    : undefined;
}

const conditional = (test: BsonValue, yes: BsonValue, no: Translated): Translated =>
  apply(
    '$cond',
    documentFromFields([
      { name: 'if', value: test },
      { name: 'then', value: yes },
      { name: 'else', value: no.value },
    ]),
    no.shape,
  );

function onString(
  scope: LambdaScope,
  { value }: Translated,
  { name, args }: MethodCall,
): Translated | undefined {
  const given = args.map((argument) => translateExpression(scope, argument.value));
  // The driver has rules of its own for a field that holds a character.
  if (given.some(({ shape }) => shapeName(shape) === 'char')) return undefined;
  const operands = given.map((operand) => operand.value);
  if (/^To(Lower|Upper)(Invariant)?$/.test(name) && operands.length === 0)
    return apply(name.includes('Lower') ? '$toLower' : '$toUpper', value, STRING);
  if (name === 'Trim' && operands.length === 0)
    return apply('$trim', doc({ input: value }), STRING);
  if (name === 'Substring' && operands.length === 2)
    return apply('$substrCP', [value, ...operands], STRING);
  if (operands.length !== 1) return undefined;
  const found = doc({ $indexOfCP: [value, ...operands] });
  return name === 'Contains' || name === 'StartsWith'
    ? apply(name === 'Contains' ? '$gte' : '$eq', [found, 0], BOOLEAN)
    : undefined;
}

function equality(
  scope: LambdaScope,
  [left, right, comparison]: readonly (CSharpExpression | undefined)[],
): Translated | undefined {
  const rule = comparison ? asString(heldValue(scope.constant(comparison))) : 'Ordinal';
  if (!left || !right || !rule || rule.startsWith('Invariant')) return undefined;
  const operands = [left, right].map((side) => translateExpression(scope, side).value);
  return apply(
    '$eq',
    rule.endsWith('IgnoreCase') ? [doc({ $strcasecmp: operands }), 0] : operands,
    BOOLEAN,
  );
}

function call(scope: LambdaScope, method: MethodCall): Translated | undefined {
  const { receiver, name } = method;
  const args = method.args.map(({ value }) => value);
  const owner = scope.isConstant(receiver) ? dottedName(receiver) : undefined;
  if (name === 'Equals')
    return equality(scope, /^[sS]tring$/.test(owner ?? '') ? args : [receiver, ...args]);
  if (owner === 'Math' || /^[sS]tring$/.test(owner ?? '')) {
    const operand = args[0] && args.length === 1 ? translateExpression(scope, args[0]) : undefined;
    const operator = new Map(
      Object.entries({ Abs: '$abs', Ceiling: '$ceil', Floor: '$floor', Sqrt: '$sqrt' }),
    ).get(name);
    if (operand && name === 'IsNullOrEmpty')
      return apply('$in', [operand.value, [null, '']], BOOLEAN);
    return operand && operator ? apply(operator, operand.value, operand.shape) : undefined;
  }
  const target = translateExpression(scope, receiver);
  if (target.shape.kind === 'bson' && target.shape.type === 'BsonDocument') return undefined;
  if (name === 'ToString' && args.length === 0) return apply('$toString', target.value, STRING);
  const isText =
    name === 'Contains'
      ? stringOrList(scope.reader, target.shape, receiver) === 'string'
      : /^(To(Low|Upp)|Trim|Substring|StartsWith)/.test(name);
  if (isText) return onString(scope, target, method);
  const array = enumerable(target);
  return array && onArray(scope, array, method);
}

/** Later stages take each member to be stored like the value that it was given. */
const madeDocument = (
  parts: readonly (Translated & { name: string; element: string })[],
  unset: readonly (StoredMember & { name: string })[] = [],
): Translated => ({
  value: documentFromFields(
    parts.map((part) => ({ name: part.element, value: quotedDocument(part) })),
  ),
  shape: {
    kind: 'anonymous',
    members: new Map(
      [...unset, ...parts].map(({ name, element, shape }) => [name, { element, shape }]),
    ),
  },
});

function creation(
  scope: LambdaScope,
  node: ExpressionNode<'anonymous' | 'new'>,
): Translated | undefined {
  const { reader } = scope;
  if (node.kind === 'anonymous')
    return madeDocument(
      node.members.map(({ name, value }) => ({
        name,
        element: usualElement(reader, name),
        ...translateExpression(scope, value),
      })),
    );
  const shape = node.type && scope.context.shape(node.type);
  if (shape?.kind !== 'class' && shape?.kind !== 'unseen') return undefined;
  const made =
    shape.kind === 'class'
      ? shape.declaration.constructors.find(
          ({ parameters }) => parameters.length === node.args.length,
        )
      : undefined;
  if (node.args.length > 0 && !made)
    reader.fail(
      `Docent needs the constructor of ${node.type?.name} to name the fields. Paste its class too.`,
      node,
    );
  const members = shape.kind === 'class' ? reader.classes.classMap(shape).members : [];
  const byConstructor = node.args.map(({ name, value }, at) => {
    const parameter = (name ?? made?.parameters[at]?.name ?? '').toLowerCase();
    return {
      key: members.find((each) => each.name.toLowerCase() === parameter)?.name ?? parameter,
      value,
    };
  });
  const fields = [
    ...byConstructor,
    ...node.items.map((item) => (item.kind === 'entry' ? item : scope.refuse(item))),
  ].map(({ key, value }) => {
    const name = typeof key === 'string' ? key : scope.refuse(key);
    const field = requireMember(reader, shape, name, value);
    const given = scope.isConstant(value)
      ? constant(scope, value, field.shape)
      : translateExpression(scope, value);
    return { name, element: field.element, ...given };
  });
  return madeDocument(fields, members);
}

function cast(scope: LambdaScope, node: ExpressionNode<'cast'>): Translated | undefined {
  const { value, shape: from } = translateExpression(scope, node.operand);
  const shape = castShape(scope, from, node);
  const to = node.type.name;
  if (from.kind === 'bson' && shape.kind === 'scalar' && !NUMBER_TYPE.test(to))
    return to === 'string' ? apply('$toString', value, STRING) : undefined;
  if (!NUMBER_TYPE.test(to) || from.kind === 'enum' || (from.kind === 'scalar' && from.type === to))
    return { value, shape };
  const operator = CONVERSIONS.get(to);
  const widens =
    NUMBER_ORDER.indexOf(numberType({ value, shape: from })) < NUMBER_ORDER.indexOf(to);
  return operator
    ? { ...apply(operator, value, scalarShape(to)), narrower: widens ? value : undefined }
    : undefined;
}

function element(scope: LambdaScope, node: ExpressionNode<'index'>): Translated | undefined {
  const { value, shape } = translateExpression(scope, node.target);
  const index = translateExpression(scope, node.index).value;
  const key = fieldPath(index) ? undefined : asString(index);
  if (key === undefined)
    return shape.kind === 'list' || shape.kind === 'unseen'
      ? apply('$arrayElemAt', [value, index], itemShape(shape) ?? shape)
      : undefined;
  if (shape.kind === 'dictionary')
    return shape.representation === 'Document'
      ? { value: subfield(value, key), shape: shape.value }
      : undefined;
  return { value: subfield(value, key), shape: BSON_SHAPE };
}

function translateForm(scope: LambdaScope, node: CSharpExpression): Translated | undefined {
  const method = asMethodCall(node);
  if (method) return call(scope, method);
  switch (node.kind) {
    case 'name':
      return scope.symbols.get(node.name);
    case 'member':
      return member(scope, node);
    case 'binary':
      return binary(scope, node);
    case 'anonymous':
    case 'new':
      return creation(scope, node);
    case 'cast':
      return cast(scope, node);
    case 'index':
      return element(scope, node);
    case 'conditional': {
      const [yes, no] = pair(scope, node.yes, node.no);
      return conditional(translateExpression(scope, node.condition).value, yes.value, no);
    }
    case 'unary': {
      if (node.operator !== '!') return undefined;
      const { value } = translateExpression(scope, node.operand);
      const [only] = asDocument(value)?.fields ?? [];
      const opposite = only?.name === '$eq' ? '$ne' : only?.name === '$ne' ? '$eq' : undefined;
      return only && opposite
        ? apply(opposite, only.value, BOOLEAN)
        : apply('$not', value, BOOLEAN);
    }
    default:
      return undefined;
  }
}

export function translateExpression(scope: LambdaScope, written: CSharpExpression): Translated {
  const node = scope.simplify(written);
  return scope.isConstant(node)
    ? constant(scope, node)
    : (translateForm(scope, node) ?? scope.refuse(node));
}
