import { call, indent, paragraphs, quote } from '../layout';
import { bareType, isValueType, memberType } from './csharp-types';
import { type ClassMember, type ClassModel, type InferredModels, listAllMembers } from './shapes';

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

function memberAttributes({ field, shape, optional }: ClassMember, style: ClassStyle): string[] {
  const guid = shape.kind === 'guid' ? shape.representation : undefined;
  const stored =
    guid === 'String' ? guid : bareType(shape) === 'decimal' ? 'Decimal128' : undefined;
  return [
    field === '_id' ? 'BsonId' : `BsonElement(${quote(field)})`,
    ...(stored ? [`BsonRepresentation(BsonType.${stored})`] : []),
    ...(guid && !stored ? [`BsonGuidRepresentation(GuidRepresentation.${guid})`] : []),
    ...(optional ? ['BsonIgnoreIfNull'] : []),
    // A constructor is used only when each of its arguments has a value.
    ...(optional && style === 'immutable' ? ['BsonDefaultValue(null)'] : []),
  ];
}

function property(member: ClassMember, style: ClassStyle): string {
  const type = memberType(member);
  const unset = type.endsWith('?') || isValueType(type) ? '' : ' = null!;';
  const line = `public ${type} ${member.property} ${style === 'immutable' ? '{ get; }' : `{ get; set; }${unset}`}`;
  return style === 'classMap' ? line : `[${memberAttributes(member, style).join(', ')}]\n${line}`;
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

function declaration(model: ClassModel, style: ClassStyle): string {
  const attributes =
    style === 'classMap' ? [] : classAttributes(model).map((attribute) => `[${attribute}]\n`);
  const head = `${attributes.join('')}public class ${model.name}${model.base ? ` : ${model.base.name}` : ''}`;
  const properties = model.members
    .map((member) => property(member, style))
    .join(style === 'classMap' ? '\n' : '\n\n');
  return block(head, paragraphs(style === 'immutable' ? writeConstructor(model) : '', properties));
}

function writeSerializer(member: ClassMember): string | undefined {
  const { shape } = member;
  const type = bareType(shape);
  if (shape.kind !== 'guid' && type !== 'decimal') return undefined;
  const serializer =
    shape.kind === 'guid'
      ? `new GuidSerializer(${shape.representation === 'String' ? 'BsonType' : 'GuidRepresentation'}.${shape.representation})`
      : 'new DecimalSerializer(BsonType.Decimal128)';
  return memberType(member) === type
    ? serializer
    : `new NullableSerializer<${type}>(${serializer})`;
}

function memberMap(member: ClassMember): string {
  const { field, property: name, optional } = member;
  const serializer = writeSerializer(member);
  const start =
    field === '_id'
      ? `map.MapIdMember(x => x.${name})`
      : `map.MapMember(x => x.${name}).SetElementName(${quote(field)})`;
  return `${start}${optional ? '.SetIgnoreIfNull(true)' : ''}${serializer ? `\n    .SetSerializer(${serializer})` : ''};`;
}

function classMap(model: ClassModel): string {
  const { name, base, discriminator, listsAncestors, members } = model;
  const lines = [
    'map.SetIgnoreExtraElements(true);',
    ...(discriminator === undefined ? [] : [`map.SetDiscriminator(${quote(discriminator)});`]),
    ...(listsAncestors && !base ? ['map.SetIsRootClass(true);'] : []),
    ...(requiresDiscriminator(model) ? ['map.SetDiscriminatorIsRequired(true);'] : []),
    ...members.map(memberMap),
  ];
  return `${block(`BsonClassMap.RegisterClassMap<${name}>(map =>`, lines.join('\n'))});`;
}

export const csharpDeclarations = ({ classes }: InferredModels, style: ClassStyle): string =>
  paragraphs(...classes.map((model) => declaration(model, style)));

export function csharpModels(models: InferredModels, style: ClassStyle): string {
  const mapped = style === 'classMap';
  const namespaces = [
    'System',
    'System.Collections.Generic',
    'MongoDB.Bson',
    ...(mapped
      ? ['MongoDB.Bson.Serialization', 'MongoDB.Bson.Serialization.Serializers']
      : ['MongoDB.Bson.Serialization.Attributes']),
  ];
  const register = block(
    '// Call this once, before the first query.\npublic static void Register()',
    paragraphs(...models.classes.map(classMap)),
  );
  return paragraphs(
    '#nullable enable',
    namespaces.map((name) => `using ${name};`).join('\n'),
    csharpDeclarations(models, style),
    mapped ? block(`public static class ${models.root.name}Maps`, register) : '',
  );
}
