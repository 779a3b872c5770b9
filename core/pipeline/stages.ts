import { asDocument, type BsonDocument, type BsonValue, bsonArray, doc } from '../bson';
import type { UuidOrder } from '../bson/uuid';
import { DocentError } from '../errors';
import { problemIn, type TextProblem } from '../query/compile';
import { dependsOnClock, parseCommand, parseValue, printForInput, printValue } from '../syntax';
import { distinctStages } from './distinct';
import { checkPipelineOptions } from './options';

/** A stage as it is edited. Its body is text, so that a half-typed one is kept. */
export interface Stage {
  readonly id: string;
  readonly operator: string;
  readonly body: string;
  readonly enabled: boolean;
  /** For `$match`: the builder's rows, which may be off or unfinished. */
  readonly rows?: string;
}

export type ReadStage =
  | { readonly value: BsonValue; readonly problem?: TextProblem }
  | { readonly value?: undefined; readonly problem: TextProblem };

const WRITING = ['$out', '$merge'];
const MOST_REMEMBERED = 60;

export const stageOperator = (stage: BsonDocument): string => stage.fields[0]?.name ?? '';

export const isWritingStage = ({ fields }: BsonDocument): boolean =>
  fields.some(({ name }) => WRITING.includes(name));

export function toEditableStage(stage: BsonDocument, uuidOrder?: UuidOrder): Stage {
  const [field, ...more] = stage.fields;
  if (!field?.name.startsWith('$') || more.length > 0) {
    throw new DocentError(
      'bad-stage',
      `A stage is a document with one $operator, which ${printValue(stage, 'shell', { indent: 0 }).slice(0, 60)} is not.`,
    );
  }
  return {
    id: crypto.randomUUID(),
    operator: field.name,
    body: printForInput(field.value, { uuidOrder }, 2),
    enabled: true,
  };
}

/** Whether a stage still has a field that the user has not chosen in its form. */
function hasBlank(value: BsonValue): boolean {
  if (value.type === 'string') return value.value === '$';
  return (
    value.type === 'document' &&
    value.fields.some(
      (field) => field.name === '' || (field.name !== '$literal' && hasBlank(field.value)),
    )
  );
}

const isBlankLookup = (value: BsonValue): boolean =>
  value.type === 'document' &&
  value.fields.some((field) => field.value.type === 'string' && field.value.value === '');

export function readStage({ operator, body }: Pick<Stage, 'operator' | 'body'>): ReadStage {
  try {
    const value = parseValue(body);
    const unfinished =
      operator === '$lookup'
        ? isBlankLookup(value)
        : ['$group', '$sort', '$project', '$unwind'].includes(operator) && hasBlank(value);
    return {
      value,
      problem: unfinished
        ? { message: 'Fill in the empty fields.', offset: 0, endOffset: 0 }
        : undefined,
    };
  } catch (error) {
    return { problem: problemIn(body, error) };
  }
}

/** Reads like `readStage`. */
export type StageReader = typeof readStage;

/** Parses a body only when it is not among the latest ones. One with a relative date is read anew. */
export function rememberingStageReader(): StageReader {
  const known = new Map<string, ReadStage>();
  return (stage) => {
    const key = `${stage.operator} ${stage.body}`;
    const read = known.get(key) ?? readStage(stage);
    known.delete(key);
    if (!read.value || !dependsOnClock(read.value)) known.set(key, read);
    const [oldest = ''] = known.keys();
    if (known.size > MOST_REMEMBERED) known.delete(oldest);
    return read;
  };
}

/** The stages that are switched on. Undefined while one of them has a problem. */
export function compilePipeline(
  stages: readonly Stage[],
  read = readStage,
): BsonDocument[] | undefined {
  const pipeline: BsonDocument[] = [];
  for (const stage of stages.filter(({ enabled }) => enabled)) {
    const { value, problem } = read(stage);
    if (!value || problem) return undefined;
    pipeline.push(doc({ [stage.operator]: value }));
  }
  return pipeline;
}

/** Built from each body as typed, so that comments and mistakes show in the text too. */
export function pipelineText(stages: readonly Stage[]): string {
  const texts = stages
    .filter(({ enabled }) => enabled)
    .map(({ operator, body }) =>
      /\n|\/\//.test(body)
        ? `  {\n    ${operator}: ${body.trim().replaceAll('\n', '\n    ')}\n  }`
        : `  { ${operator}: ${body.trim()} }`,
    );
  return `[\n${texts.join(',\n') || '  '}\n]`;
}

function readDistinct([field, filter, options]: readonly BsonValue[]): {
  stages: BsonDocument[];
  options: BsonDocument;
} {
  if (field?.type !== 'string' || [filter, options].some((part) => part && !asDocument(part)))
    throw new DocentError('not-a-pipeline', 'distinct() takes a field, a filter and options.');
  return {
    stages: distinctStages(field.value, asDocument(filter)),
    options: checkPipelineOptions(asDocument(options) ?? doc({})),
  };
}

/**
 * Reads an array of stages, one stage, or a pasted call of `aggregate` or `distinct`. Only a call
 * has options.
 */
export function parseAggregate(text: string): { stages: BsonDocument[]; options?: BsonDocument } {
  const calls = parseCommand(text)?.calls.filter(
    ({ method }) => !['toArray', 'pretty', 'batchSize'].includes(method),
  );
  const [first] = calls ?? [];
  if (first?.method === 'distinct' && calls?.length === 1) return readDistinct(first.args);
  if (calls && (first?.method !== 'aggregate' || calls.length > 1)) {
    throw new DocentError('not-a-pipeline', `${calls.at(-1)?.method}() is not part of a pipeline.`);
  }
  const [stages, options] = first?.args ?? [parseValue(text)];
  const isList = stages?.type === 'array';
  if (isList && options && options.type !== 'document')
    throw new DocentError('not-a-pipeline', 'The options of aggregate() must be a document.');
  const list = isList ? stages : bsonArray(first?.args ?? (stages ? [stages] : []));
  return {
    stages: list.items.map((item, index) => {
      if (item.type === 'document') return item;
      throw new DocentError('bad-stage', `Stage ${index + 1} is not a document.`);
    }),
    options: first && checkPipelineOptions((isList && asDocument(options)) || doc({})),
  };
}

export const parsePipeline = (text: string): BsonDocument[] => parseAggregate(text).stages;

/**
 * The stages after an edit of the text. Those that are switched off are not in it, and keep their
 * places.
 */
export function withTypedStages(
  parsed: readonly BsonDocument[],
  earlier: readonly Stage[],
  uuidOrder?: UuidOrder,
): Stage[] {
  const typed = parsed.map((stage) => toEditableStage(stage, uuidOrder));
  return [...earlier.flatMap((stage) => (stage.enabled ? typed.splice(0, 1) : [stage])), ...typed];
}

export const stagesFromText = (
  text: string,
  earlier: readonly Stage[],
  uuidOrder?: UuidOrder,
): Stage[] => withTypedStages(parsePipeline(text), earlier, uuidOrder);
