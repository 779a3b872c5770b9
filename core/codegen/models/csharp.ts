import { call, indent, namesUsed, paragraphs, quote } from '../layout';
import { bareType, isValueType, itemShape, memberType } from './csharp-types';
import {
  type ClassMember,
  type ClassModel,
  type InferredModels,
  listAllMembers,
  type ValueShape,
} from './shapes';

export type ClassStyle = 'attributes' | 'immutable' | 'classMap';

const KEYWORDS =
  'abstract as base bool break byte case catch char checked class const continue decimal default delegate do double else enum event explicit extern false finally fixed float for foreach goto if implicit in int interface internal is lock long namespace new null object operator out override params private protected public readonly ref return sbyte sealed short sizeof stackalloc static string struct switch this throw true try typeof uint ulong unchecked unsafe ushort using virtual void volatile while'.split(
    ' ',
  );

const block = (head: string, body: string): string => `${head}\n{\n${body && `${indent(body)}\n`}}`;

function parameterName({ property }: ClassMember): string {
  const name = property.charAt(0).toLowerCase() + property.slice(1);
  return KEYWORDS.includes(name) ? `@${name}` : name;
}

/**
 * A class outside a hierarchy must be told to write `_t`. Within a hierarchy the driver writes it
 * unasked.
 */
const requiresDiscriminator = ({
  discriminator,
  base,
  derived,
  listsAncestors,
}: ClassModel): boolean =>
  discriminator !== undefined && !base && derived.length === 0 && !listsAncestors;

function classAttributes(model: ClassModel): string[] {
  const { base, derived, discriminator, listsAncestors, members } = model;
  const named = discriminator === undefined ? [] : [quote(discriminator)];
  const settings = [
    ...named,
    ...(listsAncestors && !base ? ['RootClass = true'] : []),
    ...(requiresDiscriminator(model) ? ['Required = true'] : []),
  ];
  return [
    'BsonIgnoreExtraElements',
    // Otherwise the driver would store any member named Id as _id.
    ...(members.some(({ property, field }) => property === 'Id' && field !== '_id')
      ? ['BsonNoId']
      : []),
    ...(settings.length > 0 ? [`BsonDiscriminator(${settings.join(', ')})`] : []),
    ...(derived.length > 0
      ? [`BsonKnownTypes(${derived.map(({ name }) => `typeof(${name})`).join(', ')})`]
      : []),
  ];
}

const holdsDecimals = (shape: ValueShape): boolean =>
  'item' in shape ? holdsDecimals(shape.item) : bareType(shape) === 'decimal';

/** Driver 2.x throws for `BsonGuidRepresentation` on a `Guid?`, which therefore gets a serializer of its own. */
function nullableGuidOrder(member: ClassMember, driver: number): string | undefined {
  const { shape } = member;
  const isBinary = shape.kind === 'guid' && shape.representation !== 'String';
  return driver === 2 && isBinary && memberType(member) === 'Guid?'
    ? shape.representation
    : undefined;
}

const nullableGuidSerializer = (order: string): string =>
  block(
    `public class Nullable${order}GuidSerializer : NullableSerializer<Guid>`,
    `public Nullable${order}GuidSerializer()\n    : base(new GuidSerializer(GuidRepresentation.${order})) { }`,
  );

function memberAttributes(member: ClassMember, style: ClassStyle, driver: number): string[] {
  const { field, shape, optional } = member;
  const guid = shape.kind === 'guid' ? shape.representation : undefined;
  // Driver 2.x stores the decimals in a collection as strings too.
  const isDecimal = driver === 2 ? holdsDecimals(shape) : bareType(shape) === 'decimal';
  const stored = guid === 'String' ? guid : isDecimal ? 'Decimal128' : undefined;
  const order = nullableGuidOrder(member, driver)
    ? `BsonSerializer(typeof(Nullable${guid}GuidSerializer))`
    : `BsonGuidRepresentation(GuidRepresentation.${guid})`;
  return [
    field === '_id' ? 'BsonId' : `BsonElement(${quote(field)})`,
    ...(stored ? [`BsonRepresentation(BsonType.${stored})`] : []),
    ...(guid && !stored ? [order] : []),
    ...(optional ? ['BsonIgnoreIfNull'] : []),
    // A constructor is used only when each of its arguments has a value.
    ...(optional && style === 'immutable' ? ['BsonDefaultValue(null)'] : []),
  ];
}

function property(member: ClassMember, style: ClassStyle, driver: number): string {
  const type = memberType(member);
  const unset = type.endsWith('?') || isValueType(type) ? '' : ' = null!;';
  const line = `public ${type} ${member.property} ${style === 'immutable' ? '{ get; }' : `{ get; set; }${unset}`}`;
  return style === 'classMap'
    ? line
    : `[${memberAttributes(member, style, driver).join(', ')}]\n${line}`;
}

function writeConstructor(model: ClassModel): string {
  const head = call(
    `public ${model.name}`,
    ...listAllMembers(model).map((member) => `${memberType(member)} ${parameterName(member)}`),
  );
  const inherited = model.base
    ? `\n${indent(call(': base', ...listAllMembers(model.base).map(parameterName)))}`
    : '';
  const assignments = model.members.map(
    (member) =>
      `${member.property === parameterName(member) ? 'this.' : ''}${member.property} = ${parameterName(member)};`,
  );
  return block(`[BsonConstructor]\n${head}${inherited}`, assignments.join('\n'));
}

function declaration(model: ClassModel, style: ClassStyle, driver: number): string {
  const attributes =
    style === 'classMap' ? [] : classAttributes(model).map((attribute) => `[${attribute}]\n`);
  const head = `${attributes.join('')}public class ${model.name}${model.base ? ` : ${model.base.name}` : ''}`;
  const properties = model.members
    .map((member) => property(member, style, driver))
    .join(style === 'classMap' ? '\n' : '\n\n');
  return block(head, paragraphs(style === 'immutable' ? writeConstructor(model) : '', properties));
}

function writeSerializer(shape: ValueShape, nullable: boolean, driver: number): string | undefined {
  const type = bareType(shape);
  if ('item' in shape) {
    const item = itemShape(shape.item);
    const inner = driver === 2 ? writeSerializer(item, item.nullable, driver) : undefined;
    const itemType = type.replace(/^(List<|Dictionary<string, )|>$/g, '');
    if (!inner || shape.kind === 'list')
      return (
        inner && `new EnumerableInterfaceImplementerSerializer<${type}, ${itemType}>(${inner})`
      );
    return `new DictionaryInterfaceImplementerSerializer<${type}, string, ${itemType}>(DictionaryRepresentation.Document, new StringSerializer(), ${inner})`;
  }
  if (shape.kind !== 'guid' && type !== 'decimal') return undefined;
  const serializer =
    shape.kind === 'guid'
      ? `new GuidSerializer(${shape.representation === 'String' ? 'BsonType' : 'GuidRepresentation'}.${shape.representation})`
      : 'new DecimalSerializer(BsonType.Decimal128)';
  return nullable ? `new NullableSerializer<${type}>(${serializer})` : serializer;
}

function memberMap(member: ClassMember, driver: number): string {
  const { field, property: name, optional, shape } = member;
  const serializer = writeSerializer(shape, memberType(member) !== bareType(shape), driver);
  const start =
    field === '_id'
      ? `map.MapIdMember(x => x.${name})`
      : `map.MapMember(x => x.${name}).SetElementName(${quote(field)})`;
  return `${start}${optional ? '.SetIgnoreIfNull(true)' : ''}${serializer ? `\n    .SetSerializer(${serializer})` : ''};`;
}

function classMap(model: ClassModel, driver: number): string {
  const { name, base, discriminator, listsAncestors, members } = model;
  const lines = [
    'map.SetIgnoreExtraElements(true);',
    ...(discriminator === undefined ? [] : [`map.SetDiscriminator(${quote(discriminator)});`]),
    ...(listsAncestors && !base ? ['map.SetIsRootClass(true);'] : []),
    ...(requiresDiscriminator(model) ? ['map.SetDiscriminatorIsRequired(true);'] : []),
    ...members.map((member) => memberMap(member, driver)),
  ];
  return `${block(`BsonClassMap.RegisterClassMap<${name}>(map =>`, lines.join('\n'))});`;
}

export function csharpDeclarations(
  { classes }: InferredModels,
  style: ClassStyle,
  driver: number,
): string {
  const members = style === 'classMap' ? [] : classes.flatMap((model) => model.members);
  const orders = new Set(members.flatMap((member) => nullableGuidOrder(member, driver) ?? []));
  return paragraphs(
    ...classes.map((model) => declaration(model, style, driver)),
    ...[...orders].map(nullableGuidSerializer),
  );
}

export const attributeNamespaces = (declarations: string): string[] => [
  'MongoDB.Bson.Serialization.Attributes',
  ...namesUsed(declarations, ['NullableSerializer']).map(
    () => 'MongoDB.Bson.Serialization.Serializers',
  ),
];

export function csharpModels(models: InferredModels, style: ClassStyle, driver: 2 | 3 = 3): string {
  const declarations = csharpDeclarations(models, style, driver);
  const maps =
    style === 'classMap'
      ? paragraphs(...models.classes.map((model) => classMap(model, driver)))
      : '';
  const namespaces = [
    'System',
    'System.Collections.Generic',
    'MongoDB.Bson',
    ...(maps
      ? [
          'MongoDB.Bson.Serialization',
          ...namesUsed(maps, ['DictionaryRepresentation']).map(
            () => 'MongoDB.Bson.Serialization.Options',
          ),
          'MongoDB.Bson.Serialization.Serializers',
        ]
      : attributeNamespaces(declarations)),
  ];
  const register = block(
    '// Call this once, before the first query.\npublic static void Register()',
    maps,
  );
  const needsGuidMode =
    driver === 2 && namesUsed(declarations + maps, ['GuidRepresentation']).length > 0;
  return paragraphs(
    '#nullable enable',
    namespaces.map((name) => `using ${name};`).join('\n'),
    needsGuidMode
      ? '// Driver 2.x follows these Guid representations only if the program begins with:\n// BsonDefaults.GuidRepresentationMode = GuidRepresentationMode.V3;'
      : '',
    declarations,
    maps && block(`public static class ${models.root.name}Maps`, register),
  );
}
