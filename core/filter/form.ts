import {
  BSON_NULL,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDocument,
  bsonString,
  valuesEqual,
} from '../bson';

/**
 * The BSON shape of an operator, which serves for writing it and for recognising it. A number is
 * the index of an operand; strings, booleans and null stand for themselves.
 */
export type BsonForm = number | string | boolean | null | readonly BsonForm[] | FormFields;

export interface FormFields {
  readonly [name: string]: BsonForm;
}

export type FormValues = (BsonValue | undefined)[];

const isList = (form: BsonForm): form is readonly BsonForm[] => Array.isArray(form);

/** A field whose operand is absent is left out. */
export function fillForm(form: BsonForm, values: FormValues): BsonValue | undefined {
  if (form === null) return BSON_NULL;
  if (typeof form === 'number') return values[form];
  if (typeof form === 'string') return bsonString(form);
  if (typeof form === 'boolean') return bsonBoolean(form);
  if (isList(form)) return bsonArray(form.flatMap((item) => fillForm(item, values) ?? []));
  return bsonDocument(
    Object.entries(form).flatMap(([name, part]) => {
      const value = fillForm(part, values);
      return value ? [[name, value] as const] : [];
    }),
  );
}

/** The operands, if the value has this shape and nothing besides. */
export function matchForm(form: BsonForm, value: BsonValue): FormValues | undefined {
  const values: FormValues = [];
  return matches(form, value, values) ? values : undefined;
}

function matches(form: BsonForm, value: BsonValue | undefined, values: FormValues): boolean {
  if (typeof form === 'number') {
    values[form] = value;
    return true;
  }
  if (form === null || typeof form !== 'object') return valuesEqual(fillForm(form, []), value);
  if (isList(form)) {
    if (value?.type !== 'array' || value.items.length !== form.length) return false;
    return form.every((item, at) => matches(item, value.items[at], values));
  }
  if (value?.type !== 'document') return false;
  const given = new Map(value.fields.map((field) => [field.name, field.value]));
  return (
    given.size === value.fields.length &&
    value.fields.every(({ name }) => Object.hasOwn(form, name)) &&
    Object.entries(form).every(([name, part]) => matches(part, given.get(name), values))
  );
}
