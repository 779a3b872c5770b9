/** The field that an expression in a lambda names, as a filter or an update spells it. */
import { asString, concatPaths } from '../../bson';
import {
  BSON_SHAPE,
  NUMBER_TYPE,
  type StoredMember,
  type StoredShape,
  scalarShape,
} from '../classes/shapes';
import type { CSharpExpression, ExpressionNode } from '../syntax/tree';
import { sourceText } from '../syntax/tree';
import { asMethodCall, type MethodCall } from '../syntax/walk';
import { type Evaluated, heldValue } from '../values/meaning';
import { type FieldTarget, itemShape, requireMember, resolveFieldName } from '../values/members';
import type { CSharpReader } from '../values/reader';
import { serialize } from '../values/serialize';
import { isComputedMember } from './kinds';
import { type LambdaScope, openLambda, rootSymbol } from './lambda';

export interface LambdaField {
  readonly path: string;
  readonly shape: StoredShape;
}

const BSON_VIEWS = new Map(
  Object.entries({
    AsString: 'string',
    AsInt32: 'int',
    AsInt64: 'long',
    AsDouble: 'double',
    AsBoolean: 'bool',
    AsObjectId: 'ObjectId',
  }),
);

/** Undefined for a member that is computed, such as `Length`. An empty element stands for the value itself. */
export function storedMember(
  reader: CSharpReader,
  shape: StoredShape,
  node: ExpressionNode<'member'>,
): StoredMember | undefined {
  const { name } = node;
  if (shape.kind === 'grouping')
    return name === 'Key' ? { element: '_id', shape: shape.key } : undefined;
  if (shape.kind === 'bson') {
    const view = BSON_VIEWS.get(name);
    return name.startsWith('As')
      ? { element: '', shape: view ? scalarShape(view) : { kind: 'bson', type: name.slice(2) } }
      : undefined;
  }
  const isComputed =
    /^(scalar|enum|list|dictionary)$/.test(shape.kind) ||
    (shape.nullable && /^(Has)?Value$/.test(name)) ||
    isComputedMember(reader, shape, node);
  if (isComputed)
    return name === 'Value' ? { element: '', shape: { ...shape, nullable: false } } : undefined;
  return requireMember(reader, shape, name, { ...node, start: node.nameStart });
}

/** The shape that a cast leaves. An enum keeps its representation, and so do numbers that are stored as strings. */
export function castShape(
  scope: LambdaScope,
  from: StoredShape,
  { type }: ExpressionNode<'cast'>,
): StoredShape {
  const to = scope.context.shape(type);
  if (to.kind === 'unseen') return from.kind === 'unseen' ? from : to;
  if (
    to.kind === 'object' ||
    from.kind === 'enum' ||
    (from.kind === 'unseen' && to.kind !== 'class')
  )
    return from;
  const isText =
    from.kind === 'scalar' && NUMBER_TYPE.test(from.type) && from.representation === 'String';
  return to.kind === 'scalar' && from.kind === 'scalar' && (isText || from.type === to.type)
    ? { ...from, type: to.type }
    : to;
}

/** The items of a group are in its field `_elements`. */
export const asEnumerable = (field: LambdaField): LambdaField =>
  field.shape.kind === 'grouping'
    ? {
        path: concatPaths(field.path, '_elements'),
        shape: { kind: 'list', item: field.shape.item },
      }
    : field;

const step = (
  owner: LambdaField,
  name: string,
  shape: StoredShape | undefined,
): LambdaField | undefined => shape && { path: concatPaths(owner.path, name), shape };

function indexed(
  scope: LambdaScope,
  owner: LambdaField,
  node: CSharpExpression | undefined,
): LambdaField | undefined {
  const { reader } = scope;
  const { shape } = owner;
  const index = scope.constant(node);
  if (!index) return undefined;
  reader.require(index);
  if (shape.kind === 'dictionary') {
    const key =
      shape.representation === 'Document'
        ? asString(serialize(reader, index, { shape: shape.key }))
        : undefined;
    return key === undefined ? undefined : step(owner, key, shape.value);
  }
  if (heldValue(index)?.type === 'string') {
    const key = reader.asText(index);
    return step(
      owner,
      key,
      shape.kind === 'unseen' && shape.path
        ? { ...shape, path: concatPaths(shape.path, key) }
        : BSON_SHAPE,
    );
  }
  const position = reader.asNumber(index);
  if (position === -1)
    reader.remark(
      'hint',
      'The index -1 stands for $ only in the old LINQ provider. From driver 2.19 on, it throws unless you write FirstMatchingElement().',
    );
  return step(asEnumerable(owner), position === -1 ? '$' : `${position}`, itemShape(shape));
}

function called(scope: LambdaScope, { receiver, name, args }: MethodCall): LambdaField | undefined {
  const fixed =
    args.length === 0
      ? { FirstMatchingElement: '$', AllElements: '$[]', First: '0' }[name as 'First']
      : undefined;
  if (typeof fixed !== 'string' && !/^(AllMatchingElements|ElementAt|Select)$/.test(name))
    return undefined;
  const found = translateField(scope, receiver);
  const argument = args[0]?.value;
  if (!found) return undefined;
  if (name === 'ElementAt') return indexed(scope, found, argument);
  const owner = asEnumerable(found);
  const item = itemShape(owner.shape);
  if (fixed) return step(owner, fixed, item);
  if (name === 'AllMatchingElements') {
    const identifier = scope.constant(argument);
    return identifier && step(owner, `$[${scope.reader.asText(identifier)}]`, item);
  }
  const body = argument?.kind === 'lambda' ? argument.body : undefined;
  const member =
    item && body?.kind === 'member' && body.target.kind === 'name'
      ? storedMember(scope.reader, item, body)
      : undefined;
  return member && step(owner, member.element, { kind: 'list', item: member.shape });
}

/** Undefined when the expression is not just a field. */
export function translateField(
  scope: LambdaScope,
  written: CSharpExpression,
): LambdaField | undefined {
  const node = scope.simplify(written);
  if (node.kind === 'name') {
    const symbol = scope.symbols.get(node.name);
    return symbol?.path === undefined ? undefined : { path: symbol.path, shape: symbol.shape };
  }
  const call = asMethodCall(node);
  if (call) return called(scope, call);
  if (node.kind !== 'member' && node.kind !== 'index' && node.kind !== 'cast') return undefined;
  const owner = translateField(scope, node.kind === 'cast' ? node.operand : node.target);
  if (!owner) return undefined;
  if (node.kind === 'cast') {
    const shape = castShape(scope, owner.shape, node);
    // A cast of a `BsonValue` is a conversion, which only `$expr` can make.
    return owner.shape.kind === 'bson' && shape.kind === 'scalar' ? undefined : { ...owner, shape };
  }
  if (node.kind === 'index') return indexed(scope, owner, node.index);
  const member = storedMember(scope.reader, owner.shape, node);
  return member && step(owner, member.element, member.shape);
}

/** A builder's field: a lambda, or a name. */
export function readFieldTarget(
  reader: CSharpReader,
  given: Evaluated,
  on: StoredShape,
): FieldTarget {
  if (given.meaning.kind !== 'lambda') return resolveFieldName(reader, given, on);
  const { scope, body } = openLambda(reader, given, rootSymbol(on));
  return (
    translateField(scope, body) ??
    reader.fail(`${sourceText(body)} does not name a field, so the driver throws.`, body)
  );
}
