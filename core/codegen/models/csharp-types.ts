import type { BsonType } from '../../bson';
import type { ClassMember, ValueShape } from './shapes';

const SCALARS: Partial<Record<BsonType, string>> = {
  string: 'string',
  int32: 'int',
  int64: 'long',
  double: 'double',
  decimal128: 'decimal',
  boolean: 'bool',
  date: 'DateTime',
  objectId: 'ObjectId',
  binary: 'BsonBinaryData',
  regex: 'BsonRegularExpression',
  timestamp: 'BsonTimestamp',
  document: 'BsonDocument',
  array: 'BsonArray',
};

const VALUE_TYPES = ['int', 'long', 'double', 'decimal', 'bool', 'DateTime', 'ObjectId', 'Guid'];

/**
 * Inside a collection, where a member's representation does not reach, a GUID keeps its stored
 * type.
 */
export function itemShape(item: ValueShape): ValueShape {
  if (item.kind !== 'guid') return item;
  return {
    kind: 'scalar',
    nullable: item.nullable,
    type: item.representation === 'String' ? 'string' : 'binary',
  };
}

export function bareType(shape: ValueShape): string {
  if (shape.kind === 'class') return shape.model.name;
  if (shape.kind === 'list') return `List<${spellType(itemShape(shape.item))}>`;
  if (shape.kind === 'dictionary') return `Dictionary<string, ${spellType(itemShape(shape.item))}>`;
  const name =
    (shape.kind === 'scalar'
      ? SCALARS[shape.type]
      : { guid: 'Guid', bytes: 'byte[]', mixed: undefined }[shape.kind]) ?? 'BsonValue';
  // Among the driver's classes, only BsonValue can hold a stored null.
  return shape.nullable && name.startsWith('Bson') ? 'BsonValue' : name;
}

function spellType(shape: ValueShape, optional = false): string {
  const name = bareType(shape);
  return optional || (shape.nullable && name !== 'BsonValue') ? `${name}?` : name;
}

export const memberType = ({ shape, optional }: ClassMember): string => spellType(shape, optional);

export const isValueType = (type: string): boolean => VALUE_TYPES.includes(type);
