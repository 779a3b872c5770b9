import type { BsonType } from '../../bson';

export type GuidRepresentation =
  'Standard' | 'CSharpLegacy' | 'JavaLegacy' | 'PythonLegacy' | 'String';

/** What the sampled values at one place have in common. */
export type ValueShape = { readonly nullable: boolean } & (
  | { readonly kind: 'scalar'; readonly type: BsonType }
  | { readonly kind: 'guid'; readonly representation: GuidRepresentation }
  | { readonly kind: 'bytes' }
  | { readonly kind: 'list' | 'dictionary'; readonly item: ValueShape }
  | { readonly kind: 'class'; readonly model: ClassModel }
  /** With no options, nothing but null was seen. */
  | { readonly kind: 'mixed'; readonly options: readonly ValueShape[] }
);

export interface ClassMember {
  readonly field: string;
  readonly property: string;
  readonly shape: ValueShape;
  /** Some documents lack it. */
  readonly optional: boolean;
}

export interface ClassModel {
  readonly name: string;
  readonly base?: ClassModel;
  readonly derived: ClassModel[];
  /** Its own members, without those of its base class. */
  readonly members: ClassMember[];
  /** Its name in `_t`. */
  readonly discriminator?: string;
  /** Whether `_t` is an array that names the base classes too. */
  readonly listsAncestors: boolean;
}

export interface InferredModels {
  readonly root: ClassModel;
  /** Every class comes before the classes that it refers to. */
  readonly classes: readonly ClassModel[];
}

export const listAllMembers = (model: ClassModel): ClassMember[] => [
  ...(model.base ? listAllMembers(model.base) : []),
  ...model.members,
];
