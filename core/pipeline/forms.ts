import {
  asDocument,
  asString,
  type BsonValue,
  bsonDocument,
  build,
  doc,
  getField,
  valuesEqual,
} from '../bson';

/** A stage's body as the plain values that a form edits. */
export interface StageForm<Model> {
  read(body: BsonValue): Model;
  write(model: Model): BsonValue;
}

/** Undefined where the form would lose any part of the body, which is then edited as text. */
export function readForm<Model>(form: StageForm<Model>, body: BsonValue): Model | undefined {
  const model = form.read(body);
  return valuesEqual(form.write(model), body) ? model : undefined;
}

const listFields = (value: BsonValue | undefined): { name: string; value: BsonValue }[] => [
  ...(asDocument(value)?.fields ?? []),
];
const member = (value: BsonValue, name: string): BsonValue | undefined =>
  value.type === 'document' ? getField(value, name) : undefined;
const pathIn = (value: BsonValue | undefined): string => asString(value)?.slice(1) ?? '';
const is = (value: BsonValue | undefined, number: number): boolean =>
  valuesEqual(value, build(number));

export const TOTALS = {
  count: 'number of documents',
  $sum: 'sum of',
  $avg: 'average of',
  $min: 'lowest',
  $max: 'highest',
  $first: 'first',
  $last: 'last',
  $push: 'list of',
  $addToSet: 'distinct list of',
} as const;

export interface GroupTotal {
  readonly name: string;
  readonly kind: keyof typeof TOTALS;
  readonly field: string;
}

export interface GroupStage {
  readonly keys: readonly string[];
  readonly totals: readonly GroupTotal[];
}

function readTotal(name: string, value: BsonValue): GroupTotal {
  const [first] = listFields(value);
  const known = first && !is(first.value, 1) && Object.hasOwn(TOTALS, first.name);
  return {
    name,
    kind: known ? (first.name as GroupTotal['kind']) : 'count',
    field: pathIn(first?.value),
  };
}

function groupId(keys: readonly string[]): BsonValue {
  if (keys.length < 2) return build(keys.length === 0 ? null : `$${keys[0]}`);
  return bsonDocument(keys.map((key) => [key.replaceAll('.', '_'), build(`$${key}`)]));
}

export const GROUP_FORM: StageForm<GroupStage> = {
  read(body): GroupStage {
    const [id, ...totals] = listFields(body);
    const keys = id?.value.type === 'string' ? [id] : listFields(id?.value);
    return {
      keys: keys.map(({ value }) => pathIn(value)),
      totals: totals.map(({ name, value }) => readTotal(name, value)),
    };
  },
  write: ({ keys, totals }) =>
    bsonDocument([
      ['_id', groupId(keys)],
      ...totals.map(
        ({ name, kind, field }) =>
          [name, doc(kind === 'count' ? { $sum: 1 } : { [kind]: `$${field}` })] as const,
      ),
    ]),
};

export interface SortStageKey {
  readonly field: string;
  readonly direction: 'ascending' | 'descending';
}

export const SORT_FORM: StageForm<readonly SortStageKey[]> = {
  read: (body) =>
    listFields(body).map(({ name, value }) => ({
      field: name,
      direction: is(value, -1) ? 'descending' : 'ascending',
    })),
  write: (keys) =>
    bsonDocument(
      keys.map(({ field, direction }) => [field, build(direction === 'ascending' ? 1 : -1)]),
    ),
};

export interface ProjectedField {
  readonly field: string;
  readonly action: 'keep' | 'hide' | 'copy';
  readonly source: string;
}

export const PROJECT_FORM: StageForm<readonly ProjectedField[]> = {
  read: (body) =>
    listFields(body).map(({ name, value }) => ({
      field: name,
      action: value.type === 'string' ? 'copy' : is(value, 0) ? 'hide' : 'keep',
      source: pathIn(value),
    })),
  write: (rows) =>
    bsonDocument(
      rows.map(({ field, action, source }) => [
        field,
        build({ keep: 1, hide: 0, copy: `$${source}` }[action]),
      ]),
    ),
};

export interface UnwindStage {
  readonly field: string;
  readonly keepEmpty: boolean;
  readonly indexField: string;
}

export const UNWIND_FORM: StageForm<UnwindStage> = {
  read: (body) => ({
    field: pathIn(member(body, 'path') ?? body),
    keepEmpty: member(body, 'preserveNullAndEmptyArrays') !== undefined,
    indexField: asString(member(body, 'includeArrayIndex')) ?? '',
  }),
  write: ({ field, keepEmpty, indexField }) =>
    keepEmpty || indexField !== ''
      ? doc({
          path: `$${field}`,
          includeArrayIndex: indexField || undefined,
          preserveNullAndEmptyArrays: keepEmpty || undefined,
        })
      : build(`$${field}`),
};

export type LookupStage = Readonly<Record<'from' | 'localField' | 'foreignField' | 'as', string>>;

export const LOOKUP_FORM: StageForm<LookupStage> = {
  read(body): LookupStage {
    const text = (name: keyof LookupStage): string => asString(member(body, name)) ?? '';
    return {
      from: text('from'),
      localField: text('localField'),
      foreignField: text('foreignField'),
      as: text('as'),
    };
  },
  write: (lookup) => doc(lookup),
};
