import {
  asDocument,
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  build,
  doc,
  getField,
} from '../bson';
import { DocentError } from '../errors';
import { parseDocument, printValue } from '../syntax';

export const KEY_KINDS = {
  ascending: { label: 'Ascending', value: 1 },
  descending: { label: 'Descending', value: -1 },
  text: { label: 'Text search', value: 'text' },
  sphere: { label: 'Geo (2dsphere)', value: '2dsphere' },
  flat: { label: 'Geo (flat 2d)', value: '2d' },
  hashed: { label: 'Hashed', value: 'hashed' },
  wildcard: { label: 'Wildcard', value: 1 },
} as const;

export interface IndexKey {
  readonly field: string;
  readonly kind: keyof typeof KEY_KINDS;
}

/** An index as it is filled in. Empty text leaves an option out. */
export interface IndexForm {
  readonly keys: readonly IndexKey[];
  readonly name: string;
  readonly unique: boolean;
  readonly sparse: boolean;
  readonly expireAfterSeconds: string;
  readonly partialFilter: string;
  readonly collation: string;
  readonly wildcardProjection: string;
}

export const NEW_INDEX: IndexForm = {
  keys: [{ field: '', kind: 'ascending' }],
  name: '',
  unique: false,
  sparse: false,
  expireAfterSeconds: '',
  partialFilter: '',
  collation: '',
  wildcardProjection: '',
};

const badIndex = (message: string): DocentError => new DocentError('bad-index', message);

function keyName({ field, kind }: IndexKey): string {
  if (kind === 'wildcard')
    return field === '' || field.endsWith('$**') ? field || '$**' : `${field}.$**`;
  if (field === '') throw badIndex('Choose a field for every key.');
  return field;
}

function optionalDocument(label: string, text: string): BsonDocument | undefined {
  try {
    return text.trim() === '' ? undefined : parseDocument(text);
  } catch (error) {
    throw error instanceof DocentError ? badIndex(`${label}: ${error.message}`) : error;
  }
}

export function indexSpecification(form: IndexForm): BsonDocument {
  const names = form.keys.map(keyName);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated) throw badIndex(`${repeated} is a key twice.`);
  const seconds = form.expireAfterSeconds.trim();
  if (!/^\d{0,10}$/.test(seconds)) throw badIndex('The time to live is a whole number of seconds.');
  return doc({
    key: bsonDocument(form.keys.map((key) => [keyName(key), build(KEY_KINDS[key.kind].value)])),
    name: form.name.trim() || undefined,
    unique: form.unique || undefined,
    sparse: form.sparse || undefined,
    expireAfterSeconds: seconds === '' ? undefined : Number(seconds),
    partialFilterExpression: optionalDocument('Partial filter', form.partialFilter),
    collation: optionalDocument('Collation', form.collation),
    wildcardProjection: form.keys.some(({ kind }) => kind === 'wildcard')
      ? optionalDocument('Wildcard projection', form.wildcardProjection)
      : undefined,
  });
}

const line = (value: BsonValue): string => printValue(value, 'shell', { indent: 0 });

/** A text index lists two internal keys, and keeps its fields in `weights`. */
export function readIndexKeys(specification: BsonDocument): BsonDocument {
  const weights = asDocument(getField(specification, 'weights'))?.fields ?? [];
  const fields = (asDocument(getField(specification, 'key'))?.fields ?? []).flatMap((key) => {
    if (key.name === '_fts') return weights.map(({ name }) => ({ name, value: key.value }));
    return key.name === '_ftsx' ? [] : [key];
  });
  return { type: 'document', fields };
}

const PROPERTIES: Readonly<Record<string, (value: BsonValue) => string>> = {
  unique: () => 'Unique',
  sparse: () => 'Sparse',
  hidden: () => 'Hidden',
  expireAfterSeconds: (value) => `TTL ${printValue(value, 'relaxed')} s`,
  partialFilterExpression: () => 'Partial',
  collation: () => 'Collation',
  wildcardProjection: () => 'Projection',
};

export const listIndexProperties = ({
  fields,
}: BsonDocument): { label: string; detail: string }[] =>
  fields.flatMap(({ name, value }) => {
    const label =
      Object.hasOwn(PROPERTIES, name) && line(value) !== 'false'
        ? PROPERTIES[name]?.(value)
        : undefined;
    return label ? [{ label, detail: `${name}: ${line(value)}` }] : [];
  });
