import {
  type BsonDocument,
  type BsonValue,
  binaryToUuid,
  type DottedPath,
  decimalToString,
  readStepIdentifier,
  splitPath,
} from '../../bson';
import { quote } from '../layout';
import { bareType, itemShape } from '../models/csharp-types';
import { GUID_REPRESENTATIONS, GUID_TEXT } from '../models/infer';
import { type ClassModel, listAllMembers, type ValueShape } from '../models/shapes';
import { calendarParts } from '../spelling';
import { allOrNone, initializer, spell, spellList } from './values';

/** The class that builders are written against. Without one, fields go by name. */
export type DocumentClass = ClassModel | undefined;

export const typeName = (owner: DocumentClass): string => owner?.name ?? 'BsonDocument';

/**
 * A field as a builder method takes it, with the ways to write values for it. Each returns
 * undefined for a value that it cannot write.
 */
export interface BuilderField {
  readonly code: string;
  /** Present when `code` is a lambda. */
  readonly shape?: ValueShape;
  value(value: BsonValue): string | undefined;
  values(values: readonly BsonValue[]): string | undefined;
  /** The same field, with values written as its elements. */
  elements(): BuilderField | undefined;
}

const WIDER = { int64: 'L', double: '.0', decimal128: 'm' } as const;

function scalarLiteral(
  value: BsonValue,
  type: BsonValue['type'],
  exact: boolean,
): string | undefined {
  if (value.type === 'int32' && !exact && Object.hasOwn(WIDER, type))
    return `${value.value}${WIDER[type as keyof typeof WIDER]}`;
  if (value.type !== type || (value.type === 'date' && !calendarParts(value.millis)))
    return undefined;
  if (value.type !== 'decimal128') return spell(value);
  const digits = decimalToString(value.bytes);
  return /^-?[\d.]{1,28}$/.test(digits) && !/^-[0.]+$/.test(digits) ? `${digits}m` : undefined;
}

/**
 * The driver stores all members of an object in the class's order, so only a document of exactly
 * that shape can be written as an object.
 */
function objectLiteral({ fields }: BsonDocument, model: ClassModel): string | undefined {
  const members = model.members.filter(
    ({ field, optional }) =>
      !optional || fields.some(({ name, value }) => name === field && value.type !== 'null'),
  );
  const tagged = model.discriminator !== undefined || model.derived.length > 0;
  if (
    tagged ||
    members.length !== fields.length ||
    members.slice(1).some(({ field }) => field === '_id')
  )
    return undefined;
  const assignments = members.map(({ field, property, shape }, at) => {
    const stored = fields[at];
    const code = stored?.name === field ? literal(stored.value, shape, true) : undefined;
    return code && `${property} = ${code}`;
  });
  const written = allOrNone(assignments);
  return written && initializer(`new ${model.name}`, written);
}

function listLiteral(
  values: readonly BsonValue[],
  item: ValueShape,
  exact: boolean,
  head: string,
): string | undefined {
  const items = allOrNone(values.map((value) => literal(value, item, exact)));
  return items && initializer(head, items);
}

/** A filter compares numbers by value, so it need not be `exact` about their type. */
function literal(value: BsonValue, shape: ValueShape, exact: boolean): string | undefined {
  if (bareType(shape) === 'BsonValue')
    return `(BsonValue)${/^-/.test(spell(value)) ? `(${spell(value)})` : spell(value)}`;
  if (value.type === 'null') return shape.nullable ? 'null' : undefined;
  if (shape.kind === 'scalar') return scalarLiteral(value, shape.type, exact);
  if (shape.kind === 'class')
    return value.type === 'document' ? objectLiteral(value, shape.model) : undefined;
  if (shape.kind === 'list' && value.type === 'array')
    return listLiteral(value.items, itemShape(shape.item), true, `new ${bareType(shape)}`);
  if (shape.kind !== 'guid') return undefined;
  const [order] =
    Object.entries(GUID_REPRESENTATIONS).find(([, name]) => name === shape.representation) ?? [];
  const stored =
    order && value.type === 'binary' && (value.subtype === 4) === (order === 'standard');
  const text = stored
    ? binaryToUuid(value, order as keyof typeof GUID_REPRESENTATIONS)
    : !order && value.type === 'string'
      ? value.value
      : '';
  return text && GUID_TEXT.test(text) ? `Guid.Parse("${text}")` : undefined;
}

function typedField(code: string, shape: ValueShape, exact: boolean): BuilderField {
  // C# cannot infer the type of an array that is empty or holds null.
  const head = (values: readonly BsonValue[]): string =>
    shape.nullable || values.length === 0
      ? `new ${bareType(shape)}${shape.nullable && bareType(shape) !== 'BsonValue' ? '?' : ''}[]`
      : 'new[]';
  return {
    code,
    shape,
    value: (value) => literal(value, shape, exact),
    values: (values) => listLiteral(values, shape, exact, head(values)),
    elements: () =>
      shape.kind === 'list' ? typedField(code, itemShape(shape.item), exact) : undefined,
  };
}

function step(shape: ValueShape, name: string): [code: string, shape: ValueShape] | undefined {
  if (shape.kind === 'class') {
    const member = listAllMembers(shape.model).find(({ field }) => field === name);
    return (
      member && [
        `.${member.property}`,
        {
          ...member.shape,
          nullable:
            member.shape.nullable ||
            (member.optional && !bareType(member.shape).startsWith('Bson')),
        },
      ]
    );
  }
  if (shape.kind === 'dictionary')
    return name.startsWith('$') ? undefined : [`[${quote(name)}]`, itemShape(shape.item)];
  if (shape.kind !== 'list') return undefined;
  const identifier = readStepIdentifier(name);
  const fixed = new Map([
    ['$', '.FirstMatchingElement()'],
    ['$[]', '.AllElements()'],
  ]).get(name);
  const code =
    fixed ??
    (identifier
      ? `.AllMatchingElements("${identifier}")`
      : /^(0|[1-9]\d{0,8})$/.test(name) && `[${name}]`);
  return code ? [code, itemShape(shape.item)] : undefined;
}

/**
 * Returns undefined if the driver would mistake the name for a property, and convert the value to
 * that property's type.
 */
export function findBuilderField(
  path: DottedPath,
  owner: DocumentClass,
  exact: boolean,
): BuilderField | undefined {
  const names = splitPath(path);
  const byName: BuilderField = {
    code: quote(path),
    value: spell,
    values: spellList,
    elements: () => byName,
  };
  if (path === '') return undefined;
  if (!owner) return byName;
  let code = 'x => x';
  let shape: ValueShape = { kind: 'class', model: owner, nullable: false };
  for (const name of names) {
    const next = step(shape, name);
    if (!next)
      return listAllMembers(owner).some(({ property }) => property === names[0])
        ? undefined
        : byName;
    code += next[0];
    shape = next[1];
  }
  return typedField(code, shape, exact);
}
