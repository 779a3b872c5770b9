import { type BsonDocument, type Buildable, bsonDocument, doc, TYPE_ALIASES } from '../bson';
import type { FieldSchema, Schema, TypeCount } from './analysis';

/** A validator that every sampled document passes. */
export const validatorFor = ({ fields }: Schema): BsonDocument =>
  doc({ $jsonSchema: doc({ bsonType: 'object', ...memberRules(fields) }) });

function memberRules(all: readonly FieldSchema[]): Record<string, Buildable | undefined> {
  // The server reads a dot in these lists as a path.
  const fields = all.filter(({ name }) => !name.includes('.'));
  const required = fields.filter(({ always }) => always).map(({ name }) => name);
  return {
    required: required.length > 0 ? required : undefined,
    properties:
      fields.length > 0
        ? bsonDocument(fields.map((field) => [field.name, ruleFor(field, field.types, true)]))
        : undefined,
  };
}

function ruleFor(
  field: FieldSchema,
  counts: readonly TypeCount[],
  withItems: boolean,
): BsonDocument {
  const types = counts.map(({ type }) => type);
  const aliases = types.map((type) => TYPE_ALIASES[type]);
  return doc({
    bsonType: aliases.length === 1 ? aliases[0] : aliases,
    ...(types.includes('document') ? memberRules(field.children) : {}),
    items:
      withItems && field.elementTypes.length > 0
        ? ruleFor(field, field.elementTypes, false)
        : undefined,
  });
}
