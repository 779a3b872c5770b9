import { type BsonDocument, type BsonValue, bsonDocument, bsonInt32 } from '../bson';
import type { UuidOrder } from '../bson/uuid';
import { DocentError, errorMessage } from '../errors';
import { parseValue, printForInput } from '../syntax';

export const PIPELINE_OPTIONS = ['allowDiskUse', 'collation', 'hint', 'let', 'maxTimeMS'] as const;

export type PipelineOptionName = (typeof PIPELINE_OPTIONS)[number];

/** A pipeline's options as they are edited. Each is text, so that a half-typed one is kept. */
export type PipelineOptionTexts = Readonly<Partial<Record<PipelineOptionName, string>>>;

const LONGEST_TIME_LIMIT_MS = 2 ** 31 - 1;

function timeLimit(value: BsonValue): BsonValue | undefined {
  const isNumber = value.type === 'int32' || value.type === 'int64' || value.type === 'double';
  const millis = isNumber ? Number(value.value) : Number.NaN;
  const fits = Number.isInteger(millis) && millis >= 0 && millis <= LONGEST_TIME_LIMIT_MS;
  return fits ? bsonInt32(millis) : undefined;
}

const withType =
  (...types: BsonValue['type'][]) =>
  (value: BsonValue): BsonValue | undefined =>
    types.includes(value.type) ? value : undefined;

const RULES: Readonly<
  Record<
    PipelineOptionName,
    readonly [wanted: string, read: (value: BsonValue) => BsonValue | undefined]
  >
> = {
  allowDiskUse: ['true or false', withType('boolean')],
  collation: ['a document', withType('document')],
  hint: ["an index's keys, or its name in quotes", withType('document', 'string')],
  let: ['a document', withType('document')],
  maxTimeMS: ['a whole number of milliseconds', timeLimit],
};

function checkOption(name: string, value: BsonValue): BsonValue {
  const known = PIPELINE_OPTIONS.find((option) => option === name);
  if (!known)
    throw new DocentError('not-a-pipeline', `The option ${name} cannot be set here. Remove it.`);
  const [wanted, read] = RULES[known];
  const checked = read(value);
  if (!checked) throw new DocentError('not-a-pipeline', `The option ${name} must be ${wanted}.`);
  return checked;
}

/** Throws for an option that Docent does not send, so that none is ever dropped. */
export const checkPipelineOptions = ({ fields }: BsonDocument): BsonDocument =>
  bsonDocument(new Map(fields.map(({ name, value }) => [name, checkOption(name, value)])));

export const printPipelineOptions = (
  { fields }: BsonDocument,
  uuidOrder?: UuidOrder,
): PipelineOptionTexts =>
  Object.fromEntries(fields.map(({ name, value }) => [name, printForInput(value, { uuidOrder })]));

export interface ReadPipelineOptions {
  /** Undefined while one of them has a problem. */
  readonly options: BsonDocument | undefined;
  readonly problems: PipelineOptionTexts;
}

export function readPipelineOptions(texts: PipelineOptionTexts): ReadPipelineOptions {
  const values = new Map<string, BsonValue>();
  const problems: Partial<Record<PipelineOptionName, string>> = {};
  for (const name of PIPELINE_OPTIONS) {
    const text = texts[name]?.trim();
    try {
      if (text) values.set(name, checkOption(name, parseValue(text)));
    } catch (error) {
      problems[name] = errorMessage(error);
    }
  }
  return { options: Object.keys(problems).length > 0 ? undefined : bsonDocument(values), problems };
}
