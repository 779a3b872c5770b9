/** What the driver's `BsonClassMap` would hold for each class. */
import {
  type CSharpAttribute,
  type CSharpDeclaration,
  type CSharpExpression,
  type CSharpMember,
  type CSharpTypeName,
  printType,
  sourceText,
} from '../syntax/tree';
import { lastName } from '../syntax/walk';
import type { TypeLibrary } from './library';
import { ID_MEMBER, Registrations } from './registrations';
import {
  DICTIONARY_TYPE,
  LIST_TYPE,
  SCALAR_TYPE,
  type ShapeForm,
  type StoredMember,
  type StoredShape,
} from './shapes';

export interface MappedMember extends StoredMember {
  readonly name: string;
  readonly declared: CSharpMember;
  readonly ignoredIf?: 'null' | 'default';
  readonly defaultValue?: CSharpExpression;
  readonly required: boolean;
  readonly holdsExtraElements: boolean;
}

export interface ClassMap {
  /** Those of the base classes first. */
  readonly members: readonly MappedMember[];
  readonly discriminator: string;
  /** The discriminators from the root class down, if a class is marked as the root. */
  readonly hierarchy?: readonly string[];
  readonly requiresDiscriminator: boolean;
  readonly ignoresExtraElements: boolean;
  /** A base class that is not declared, so the class has members that are not known. */
  readonly unseenBase?: string;
  readonly doubts: readonly string[];
}

type Attributes = readonly CSharpAttribute[];

const has = (attributes: Attributes, name: string): boolean =>
  attributes.some((each) => each.name === name);

/** The last argument with this name, or without any. A class map thus overrides an attribute. */
const argument = (
  attributes: Attributes,
  name: string,
  named?: string,
): CSharpExpression | undefined =>
  attributes
    .filter((each) => each.name === name)
    .map(
      ({ args }) =>
        args.find((each) => (named ? each.name === named : !/^[A-Z]/.test(each.name ?? '')))?.value,
    )
    .findLast(Boolean);

/** Undefined when the attribute is absent. */
const flag = (attributes: Attributes, name: string): boolean | undefined =>
  has(attributes, name) ? lastName(argument(attributes, name)) !== 'false' : undefined;

export function substituteTypes(
  type: CSharpTypeName,
  given: ReadonlyMap<string, CSharpTypeName>,
): CSharpTypeName {
  const found = given.get(type.name);
  return found
    ? { ...found, nullable: found.nullable || type.nullable }
    : { ...type, typeArguments: type.typeArguments.map((each) => substituteTypes(each, given)) };
}

export const bindTypeArguments = (
  names: readonly string[],
  types: readonly CSharpTypeName[],
): Map<string, CSharpTypeName> =>
  new Map(names.flatMap((name, at) => (types[at] ? [[name, types[at]] as const] : [])));

export const uncapitalized = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);

export class ClassMaps {
  readonly registrations: Registrations;
  private readonly maps = new Map<string, ClassMap>();

  constructor(readonly library: TypeLibrary) {
    this.registrations = new Registrations(library);
  }

  /** `attributes` are those of the member that has this type. */
  shape(type: CSharpTypeName, own: Attributes = []): StoredShape {
    const { name, typeArguments, nullable } = type;
    const declaration = SCALAR_TYPE.test(name)
      ? undefined
      : this.library.find(name, typeArguments.length);
    const attributes = [
      ...(this.registrations.serializers.get(name) ?? []),
      ...(declaration?.attributes ?? []),
      ...own,
    ];
    const serializer = argument(attributes, 'BsonSerializer');
    if (serializer)
      return { kind: 'custom', serializer: lastName(serializer) ?? sourceText(serializer) };
    const unread = attributes.find(
      (each) =>
        each.name === 'BsonTimeSpanOptions' ||
        each.name === 'BsonDateOnlyOptions' ||
        (each.name === 'BsonDateTimeOptions' &&
          each.args.some((given) => given.name === 'DateOnly')),
    );
    if (unread) return { kind: 'custom', serializer: unread.name };
    const representation = lastName(
      argument(attributes, 'BsonDateTimeOptions', 'Representation') ??
        argument(attributes, 'BsonRepresentation'),
    );
    const [first, second] = typeArguments;
    if (name === '[]' && first?.name === 'byte')
      return { kind: 'scalar', type: 'byte[]', representation };
    if (SCALAR_TYPE.test(name)) {
      const guidRepresentation = lastName(argument(attributes, 'BsonGuidRepresentation'));
      // An attribute's byte order replaces a registered serializer that wrote strings.
      const isBinary = has(own, 'BsonGuidRepresentation');
      return {
        kind: 'scalar',
        type: name,
        nullable,
        representation: isBinary ? undefined : representation,
        guidRepresentation,
        lenient: ['AllowTruncation', 'AllowOverflow'].some(
          (option) => lastName(argument(attributes, 'BsonRepresentation', option)) === 'true',
        ),
      };
    }
    if (declaration?.kind === 'enum')
      return { kind: 'enum', declaration, nullable, representation };
    if (LIST_TYPE.test(name) && first) return { kind: 'list', item: this.shape(first, own) };
    if (DICTIONARY_TYPE.test(name) && first && second) {
      const option =
        argument(own, 'BsonDictionaryOptions') ??
        argument(own, 'BsonDictionaryOptions', 'Representation');
      return {
        kind: 'dictionary',
        key: this.shape(first),
        value: this.shape(second, own),
        representation: lastName(option) ?? 'Document',
      };
    }
    const collection = declaration?.bases.find(
      (base) => LIST_TYPE.test(base.name) || DICTIONARY_TYPE.test(base.name),
    );
    if (collection && !collection.typeArguments.some((each) => each.name === name))
      return this.shape(collection, own);
    if (declaration) return { kind: 'class', declaration, typeArguments, nullable };
    if (/^(Raw|Lazy)?Bson[A-Z]/.test(name)) return { kind: 'bson', type: name };
    if (name === 'object') return { kind: 'object' };
    return { kind: 'unseen', name, nullable };
  }

  classMap({
    declaration,
    typeArguments,
  }: Pick<ShapeForm<'class'>, 'declaration' | 'typeArguments'>): ClassMap {
    const key = printType({ name: declaration.name, typeArguments });
    const map = this.maps.get(key) ?? this.build(declaration, typeArguments);
    this.maps.set(key, map);
    return map;
  }

  private build(
    declaration: CSharpDeclaration,
    typeArguments: readonly CSharpTypeName[],
  ): ClassMap {
    const { library, registrations } = this;
    const given = bindTypeArguments(declaration.typeParameters, typeArguments);
    const [baseType] = declaration.bases;
    const [, baseClass] = library.lineage(declaration);
    const base =
      baseClass &&
      baseType &&
      !library
        .lineage(baseClass)
        .some(
          ({ name, typeParameters }) =>
            name === declaration.name &&
            typeParameters.length === declaration.typeParameters.length,
        )
        ? this.classMap({
            declaration: baseClass,
            typeArguments: substituteTypes(baseType, given).typeArguments,
          })
        : undefined;
    const isUnseen =
      baseType && !library.find(baseType.name) && !/^(I[A-Z]|object$)/.test(baseType.name);
    const registered = registrations.maps.get(declaration.name);
    const automatic = registered?.automatic ?? true;
    const attributes = [
      ...(automatic ? declaration.attributes : []),
      ...(registered?.attributes ?? []),
    ];
    const doubts = [
      ...(base?.doubts ?? []),
      ...(registered?.doubts ?? []),
      ...registrations.doubts,
    ];
    const doubt = library.doubts.get(declaration.name);
    const discriminator =
      library.constantText(argument(attributes, 'BsonDiscriminator'), declaration) ??
      declaration.name;
    const isSet = (option: string): boolean =>
      lastName(argument(attributes, 'BsonDiscriminator', option)) === 'true';
    const ancestors = base?.hierarchy ?? (isSet('RootClass') ? [] : undefined);
    const inheritsIgnoring = library
      .lineage(declaration)
      .some(
        (type) =>
          lastName(argument(type.attributes, 'BsonIgnoreExtraElements', 'Inherited')) === 'true',
      );
    const inherited = base?.members ?? [];
    return {
      members: [...inherited, ...this.ownMembers(declaration, given, inherited, doubts)],
      discriminator,
      hierarchy: ancestors && [...ancestors, discriminator],
      requiresDiscriminator: isSet('Required') || (base?.requiresDiscriminator ?? false),
      ignoresExtraElements:
        flag(attributes, 'BsonIgnoreExtraElements') ??
        (inheritsIgnoring || (automatic && this.follows('IgnoreExtraElements'))),
      unseenBase: isUnseen ? baseType.name : base?.unseenBase,
      doubts: doubt ? [...doubts, doubt] : doubts,
    };
  }

  /** The element that the registered conventions give a member. */
  conventionalName(member: string): string {
    return this.follows('CamelCaseElementName') ? uncapitalized(member) : member;
  }

  follows(convention: string): boolean {
    const args = this.registrations.conventions.get(convention);
    return args !== undefined && lastName(args[0]?.value) !== 'false';
  }

  private ownMembers(
    declaration: CSharpDeclaration,
    given: ReadonlyMap<string, CSharpTypeName>,
    inherited: readonly MappedMember[],
    doubts: string[],
  ): MappedMember[] {
    const registered = this.registrations.maps.get(declaration.name);
    const automatic = registered?.automatic ?? true;
    const found = automatic ? findAutomaticMembers(declaration, inherited) : [];
    const named = [...(registered?.members.keys() ?? [])].flatMap((name) =>
      declaration.members.filter((member) => member.name === name),
    );
    const candidates = [...new Set([...found, ...named])]
      .map((declared) => ({
        declared,
        attributes: [
          ...(automatic ? declared.attributes : []),
          ...(registered?.members.get(declared.name) ?? []),
        ],
      }))
      .filter(({ attributes }) => !has(attributes, 'BsonIgnore'));
    const byName = (name: string): (typeof candidates)[number] | undefined =>
      candidates.find(
        ({ declared, attributes }) =>
          declared.name === name &&
          (this.library.constantText(argument(attributes, 'BsonElement'), declaration) ?? '_id') ===
            '_id',
      );
    const findsId =
      automatic &&
      !has(declaration.attributes, 'BsonNoId') &&
      !inherited.some(({ element }) => element === '_id');
    const id =
      candidates.find(({ attributes }) => has(attributes, 'BsonId')) ??
      (findsId ? ['Id', 'id', '_id'].map(byName).find(Boolean) : undefined);
    id?.attributes.push(...(registered?.members.get(ID_MEMBER) ?? []));
    const order = ({ attributes }: { attributes: Attributes }): number => {
      const node =
        argument(attributes, 'BsonElement', 'Order') ?? argument(attributes, 'BsonId', 'Order');
      return node?.kind === 'number' ? Number(node.text) : Number.MAX_SAFE_INTEGER;
    };
    return candidates
      .sort((a, b) => order(a) - order(b))
      .map((candidate) => {
        const { declared, attributes } = candidate;
        const { name } = declared;
        const written = argument(attributes, 'BsonElement');
        const stated = this.library.constantText(written, declaration);
        if (written && stated === undefined)
          doubts.push(
            `${sourceText(written)} is not declared, so ${name} is taken to keep its own name.`,
          );
        const usual = automatic ? this.conventionalName(name) : name;
        const ignores = (when: string): boolean =>
          flag(attributes, `Bson${when}`) ?? (automatic && this.follows(when));
        const shape = this.shape(substituteTypes(declared.type, given), attributes);
        return {
          name,
          declared,
          element: candidate === id ? '_id' : stated || usual,
          shape: automatic ? this.withConventions(shape, candidate === id) : shape,
          ignoredIf: ignores('IgnoreIfDefault')
            ? 'default'
            : ignores('IgnoreIfNull')
              ? 'null'
              : undefined,
          defaultValue: argument(attributes, 'BsonDefaultValue'),
          required: flag(attributes, 'BsonRequired') ?? false,
          holdsExtraElements:
            has(attributes, 'BsonExtraElements') ||
            (name === 'ExtraElements' && /^(bson|dictionary)$/.test(shape.kind)),
        };
      });
  }

  private withConventions(shape: StoredShape, isId: boolean, isNested = false): StoredShape {
    const [representation, topLevelOnly] =
      this.registrations.conventions.get('EnumRepresentation') ?? [];
    if (shape.kind === 'list')
      return { ...shape, item: this.withConventions(shape.item, false, true) };
    if (shape.kind === 'enum' && (!isNested || lastName(topLevelOnly?.value) === 'false'))
      return { ...shape, representation: shape.representation ?? lastName(representation?.value) };
    const isStringId = isId && shape.kind === 'scalar' && shape.type === 'string';
    return isStringId && this.follows('StringIdStoredAsObjectId')
      ? { ...shape, representation: shape.representation ?? 'ObjectId' }
      : shape;
  }
}

/** The members that `AutoMap` finds: fields, then properties, then those that only an attribute or a constructor maps. */
function findAutomaticMembers(
  declaration: CSharpDeclaration,
  inherited: readonly MappedMember[],
): CSharpMember[] {
  const own = declaration.members.filter(
    ({ name, modifiers }) =>
      !modifiers.some((word) => /^(static|const|override)$/.test(word)) &&
      !(modifiers.includes('positional') && inherited.some((member) => member.name === name)),
  );
  const open = own.filter(
    ({ modifiers }) => modifiers.includes('public') || declaration.kind === 'interface',
  );
  const { constructors } = declaration;
  const isImmutable =
    constructors.every(({ parameters }) => parameters.length > 0) &&
    [...open, ...inherited.map(({ declared }) => declared)].every(
      ({ settable, guarded, isField }) => isField || guarded || !settable,
    );
  const isConstructed = ({ name }: CSharpMember): boolean =>
    constructors.some(({ parameters }) =>
      parameters.some((each) => each.name.toLowerCase() === name.toLowerCase()),
    );
  return [
    ...open.filter(({ settable, isField }) => settable && isField),
    ...open.filter(
      ({ settable, isField }) => (settable || declaration.kind === 'interface') && !isField,
    ),
    ...own.filter(({ attributes }) => attributes.some(({ name }) => name.startsWith('Bson'))),
    ...(isImmutable ? open.filter(isConstructed) : []),
  ];
}
