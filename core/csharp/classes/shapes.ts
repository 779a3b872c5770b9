import type { DottedPath } from '../../bson';
import type { CSharpDeclaration, CSharpTypeName } from '../syntax/tree';

interface ShapeForms {
  /** `type` is the C# name, and `representation` a member of `BsonType`. */
  scalar: {
    type: string;
    representation?: string;
    guidRepresentation?: string;
    /** It allows truncation or overflow. */
    lenient?: boolean;
  };
  enum: { declaration: CSharpDeclaration; representation?: string };
  list: { item: StoredShape };
  dictionary: { key: StoredShape; value: StoredShape; representation: string };
  class: { declaration: CSharpDeclaration; typeArguments: readonly CSharpTypeName[] };
  /** What a projection makes. */
  anonymous: { members: ReadonlyMap<string, StoredMember> };
  /** A value that is no document, which LINQ carries between stages in the field `_v`. */
  wrapped: { value: StoredShape };
  grouping: { key: StoredShape; item: StoredShape };
  /** A `BsonValue`, or a subclass named by `type`. */
  bson: { type?: string };
  object: object;
  /** Stored by code that Docent cannot follow. */
  custom: { serializer: string };
  /** Its type is not declared, so only the sample's field at `path` says anything about it. */
  unseen: { name: string; path?: DottedPath; isItem?: boolean };
}

export type ShapeForm<Kind extends keyof ShapeForms> = {
  [Each in Kind]: { readonly kind: Each; readonly nullable?: boolean } & Readonly<ShapeForms[Each]>;
}[Kind];

/** How the driver stores the values of a type: what its serializer would do. */
export type StoredShape = ShapeForm<keyof ShapeForms>;

export interface StoredMember {
  readonly element: string;
  readonly shape: StoredShape;
}

export const BSON_SHAPE: StoredShape = { kind: 'bson' };

export const scalarShape = (type: string): StoredShape => ({ kind: 'scalar', type });

export const NUMBER_TYPE = /^(s?byte|u?short|u?int|u?long|float|double|decimal)$/;
export const SCALAR_TYPE =
  /^(s?byte|u?short|u?int|u?long|float|double|decimal|string|char|bool|Guid|ObjectId|Decimal128|DateTime|DateTimeOffset|DateOnly|TimeSpan|Uri)$/;
export const LIST_TYPE =
  /^(\[\]|I?(ReadOnly|Immutable)?(List|Collection|Set|Array)|IEnumerable|(Immutable)?HashSet|SortedSet|LinkedList|Queue|ObservableCollection)$/;
export const DICTIONARY_TYPE = /^I?(ReadOnly|Immutable|Sorted|Concurrent)?Dictionary$/;

/** The name of its C# type, for messages. */
export function shapeName(shape: StoredShape): string {
  const mark = shape.nullable ? '?' : '';
  if (shape.kind === 'scalar') return shape.type + mark;
  if (shape.kind === 'list') return `List<${shapeName(shape.item)}>`;
  if (shape.kind === 'dictionary')
    return `Dictionary<${shapeName(shape.key)}, ${shapeName(shape.value)}>`;
  if (shape.kind === 'bson') return shape.type ?? 'BsonValue';
  if (shape.kind === 'unseen') return shape.name;
  return 'declaration' in shape ? shape.declaration.name + mark : 'object';
}

/** A struct, which cannot be null unless it is marked so. */
export const isValueType = (shape: StoredShape): boolean =>
  shape.kind === 'enum' ||
  (shape.kind === 'scalar' && !/^(string|Uri|byte\[\])$/.test(shape.type)) ||
  (shape.kind === 'class' && shape.declaration.kind === 'struct');
