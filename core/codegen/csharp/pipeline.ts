import { asDocument, asString, type BsonDocument, type BsonValue, getField } from '../../bson';
import { call, chain, quote } from '../layout';
import { type DocumentClass, findBuilderField, typeName } from './builder-fields';
import { filterCode } from './filter';
import { allOrNone, spell, wholeNumber } from './values';

/** The arguments of a stage's own method. Undefined when that method would not send exactly this. */
type StageWriter = (operand: BsonValue, owner: DocumentClass) => string[] | undefined;

const asWritten: StageWriter = (operand) =>
  operand.type === 'document' ? [spell(operand)] : undefined;

const count: StageWriter = (operand) => allOrNone([wholeNumber(operand)]);

const sort: StageWriter = (operand, owner) => {
  const keys = (asDocument(operand)?.fields ?? []).map(({ name, value }) => {
    const method = { 1: 'Ascending', '-1': 'Descending' }[wholeNumber(value) ?? ''];
    const field = findBuilderField(name, owner, true);
    return method && field && call(`.${method}`, field.code);
  });
  const calls = keys.length > 0 ? allOrNone(keys) : undefined;
  // The builder would keep only the last of two keys with one name, which `spell` refuses.
  const written = asWritten(operand, owner);
  return calls ? [chain(`Builders<${typeName(owner)}>.Sort`, calls)] : written;
};

const unwind: StageWriter = (operand, owner) => {
  const path = /^\$([^$].*)$/s.exec(asString(operand) ?? '')?.[1];
  return allOrNone([path && findBuilderField(path, owner, true)?.code]);
};

const LOOKUP_NAMES = ['from', 'localField', 'foreignField', 'as'];

const lookup: StageWriter = (operand, owner) => {
  const stage = asDocument(operand);
  const names = allOrNone(
    LOOKUP_NAMES.map((name) => (stage && asString(getField(stage, name))) || undefined),
  );
  // The driver would take a local field that is spelled like a property for that property.
  const isPlain =
    stage?.fields.length === LOOKUP_NAMES.length &&
    names &&
    findBuilderField(names[1] ?? '', owner, true);
  return isPlain &&
    !owner?.members.some(({ property, field }) => property === names[1] && field !== property)
    ? names.map((name) => quote(name))
    : undefined;
};

const WRITERS = new Map<string, readonly [method: string, write: StageWriter]>([
  [
    '$match',
    [
      'Match',
      (operand, owner) => (operand.type === 'document' ? [filterCode(operand, owner)] : undefined),
    ],
  ],
  ['$sort', ['Sort', sort]],
  ['$skip', ['Skip', count]],
  ['$limit', ['Limit', count]],
  ['$project', ['Project', asWritten]],
  ['$group', ['Group', asWritten]],
  ['$unwind', ['Unwind', unwind]],
  ['$lookup', ['Lookup', lookup]],
]);

/** After any other method, the documents are no longer of the collection's class. */
const KEEPS_CLASS = /^(Match|Sort|Skip|Limit)$/;

/** The calls that follow `Aggregate()`. A stage without a method of its own is appended as a document. */
export function stageCalls(stages: readonly BsonDocument[], root: DocumentClass): string[] {
  let owner = root;
  return stages.map((stage) => {
    const [only, more] = stage.fields;
    const [method, write] = (only && !more && WRITERS.get(only.name)) || [];
    const args = only && write?.(only.value, owner);
    if (!args || !KEEPS_CLASS.test(method ?? '')) owner = undefined;
    return args ? call(`.${method}`, ...args) : call('.AppendStage<BsonDocument>', spell(stage));
  });
}
