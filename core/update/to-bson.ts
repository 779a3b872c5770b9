import {
  type BsonArray,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  bsonInt32,
  type DottedPath,
  documentFromFields,
  oneFieldDocument,
} from '../bson';
import { errorMessage } from '../errors';
import { ELEMENT, type RowProblems } from '../filter';
import { hasDollarName } from '../filter/clauses';
import { fillForm } from '../filter/form';
import { HOLE, HOLE_NAME } from '../filter/holes';
import { RowWriter, refuseUnfinished } from '../filter/to-bson';
import { parseValue } from '../syntax';
import type { SortKey, UpdateChange, UpdateModel } from './model';
import { PATH_TAKING_OPERATORS, UPDATE_OPERATORS } from './operators';
import { identifiersIn, pathProblem, pathsConflict } from './paths';

export interface UpdateParts {
  /** An array is a pipeline. */
  readonly update: BsonDocument | BsonArray;
  readonly arrayFilters: BsonDocument[];
}

/** The key under which a pipeline's problem is reported. */
const PIPELINE_ID = 'pipeline';

function wholeNumber(
  writer: RowWriter,
  id: string,
  text: string,
  sign: 1 | -1,
  signed: boolean,
): BsonValue {
  if ((signed ? /^-?\d{1,9}$/ : /^\d{1,9}$/).test(text.trim()))
    return bsonInt32(sign * Number(text) || 0);
  return writer.report(id, signed ? 'The position is a whole number.' : 'Say how many to keep.');
}

export function writeSort(writer: RowWriter, id: string, keys: readonly SortKey[]): BsonValue {
  const fields = keys.map(({ field, descending }) => ({
    name: field,
    value: bsonInt32(descending ? -1 : 1),
  }));
  const names = new Set(keys.map(({ field }) => field));
  if (names.has('')) return writer.report(id, 'Choose a field to sort by.');
  if (names.size < keys.length) return writer.report(id, 'Sort by each field only once.');
  if (!names.has(ELEMENT)) return documentFromFields(fields);
  return (
    (keys.length === 1 && fields[0]?.value) ||
    writer.report(id, 'Sort by the element itself or by its fields, not both.')
  );
}

function writeAddedValues(
  writer: RowWriter,
  row: UpdateChange,
  items: readonly BsonValue[],
): BsonValue {
  const { id, position, sort, slice } = row;
  const options: BsonField[] = [];
  const add = (name: string, value: BsonValue): number => options.push({ name, value });
  if (UPDATE_OPERATORS[row.operator].takesPushOptions) {
    if (position !== undefined) add('$position', wholeNumber(writer, id, position, 1, true));
    if (sort?.length) add('$sort', writeSort(writer, id, sort));
    if (slice)
      add('$slice', wholeNumber(writer, id, slice.count, slice.keep === 'last' ? -1 : 1, false));
  }
  const only = items.length === 1 && options.length === 0 ? items[0] : undefined;
  if (only && !hasDollarName(only)) return only;
  return documentFromFields([{ name: '$each', value: bsonArray(items) }, ...options]);
}

function writeArgument(writer: RowWriter, row: UpdateChange): BsonValue {
  const { operand, slots, form, end = 1 } = UPDATE_OPERATORS[row.operator];
  if (operand === 'end') return bsonInt32(end);
  if (operand === 'where')
    return row.where ? writer.element(row.where) : writer.report(row.id, 'Add a condition.');
  const isList = operand === 'each' || operand === 'list';
  const values = writer.values(row.id, row.values, isList ? undefined : slots);
  const items = values.flatMap((value) => value ?? []);
  if (isList) return operand === 'list' ? bsonArray(items) : writeAddedValues(writer, row, items);
  const value = fillForm(form, values) ?? HOLE;
  // $pull would take a document or a pattern as a condition, and remove more than this value.
  const isCondition =
    operand === 'element' && (value.type === 'document' || value.type === 'regex');
  return isCondition ? oneFieldDocument('$eq', value) : value;
}

/** Gathers changes under their operators, and reports the paths that cannot go together. */
class Changes {
  private readonly byOperator = new Map<string, BsonField[]>();
  private readonly others: BsonField[] = [];
  private readonly paths: string[] = [];

  constructor(private readonly writer: RowWriter) {}

  add(id: string, { name, value }: BsonField): void {
    if (value.type !== 'document' || !name.startsWith('$')) {
      this.others.push({ name, value });
      return;
    }
    for (const field of value.fields) {
      this.claim(id, field.name);
      if (!PATH_TAKING_OPERATORS.has(name) || field.value.type !== 'string' || field.value === HOLE)
        continue;
      this.claim(id, field.value.value);
      if (/\.\$(\[|\.|$)/.test(`${field.name}.${field.value.value}`)) {
        this.writer.report(id, 'MongoDB cannot rename inside an array. Use a pipeline.');
      }
    }
    this.byOperator.set(name, [...(this.byOperator.get(name) ?? []), ...value.fields]);
  }

  document(): BsonDocument {
    const operators = Array.from(this.byOperator, ([name, fields]) => ({
      name,
      value: documentFromFields(fields),
    }));
    return documentFromFields([...operators, ...this.others]);
  }

  private claim(id: string, path: DottedPath): void {
    const other = this.paths.find((earlier) => pathsConflict(earlier, path));
    if (other === path)
      this.writer.report(id, `${path} is changed twice. One update changes a field once.`);
    else if (other !== undefined)
      this.writer.report(id, `${path} conflicts with the change to ${other}.`);
    this.paths.push(path);
  }
}

function writePipeline(writer: RowWriter, text: string): BsonArray {
  try {
    const value = parseValue(text);
    if (value.type === 'array' && value.items.every(({ type }) => type === 'document'))
      return value;
    return bsonArray([writer.report(PIPELINE_ID, 'A pipeline is an array of stages.')]);
  } catch (error) {
    return bsonArray([writer.report(PIPELINE_ID, errorMessage(error))]);
  }
}

function writeArrayFilters(
  writer: RowWriter,
  { rows, elementFilters }: UpdateModel,
): BsonDocument[] {
  const used = new Set(rows.filter((row) => !row.off).flatMap(identifiersIn));
  const named = new Set(rows.flatMap(identifiersIn));
  for (const row of rows) {
    const unknown = identifiersIn(row).find(
      (name) => !elementFilters.some((filter) => filter.name === name),
    );
    if (unknown && !row.off)
      writer.report(row.id, `Nothing says which elements $[${unknown}] means.`);
  }
  return elementFilters.flatMap(({ name, where }, at) => {
    if (!named.has(name)) writer.report(where.id, `No path uses $[${name}].`);
    else if (!used.has(name)) return [];
    else if (elementFilters.findIndex((other) => other.name === name) < at) {
      writer.report(where.id, `There are two conditions for $[${name}].`);
    }
    return [writer.filter(where, 'nested', name)];
  });
}

/** The parts have holes while there are problems. */
export function sketchUpdate(model: UpdateModel): UpdateParts & { readonly problems: RowProblems } {
  const writer = new RowWriter();
  const { problems } = writer;
  if (model.pipeline !== undefined) {
    const update = writePipeline(writer, model.pipeline);
    return {
      update,
      arrayFilters: writeArrayFilters(writer, {
        ...model,
        rows: model.rows.map((row) => ({ ...row, off: true })),
      }),
      problems,
    };
  }
  const changes = new Changes(writer);
  for (const row of model.rows) {
    if (row.off) continue;
    if (row.kind === 'raw') {
      for (const field of writer.raw(row)) changes.add(row.id, field);
      continue;
    }
    const problem = pathProblem(row.path);
    if (problem) writer.report(row.id, problem);
    const value = oneFieldDocument(problem ? HOLE_NAME : row.path, writeArgument(writer, row));
    changes.add(row.id, { name: UPDATE_OPERATORS[row.operator].name, value });
  }
  return { update: changes.document(), arrayFilters: writeArrayFilters(writer, model), problems };
}

/** Throws while a row is unfinished, two paths conflict or an identifier has no partner. */
export function updateToBson(model: UpdateModel): UpdateParts {
  const { update, arrayFilters, problems } = sketchUpdate(model);
  refuseUnfinished(problems);
  return { update, arrayFilters };
}
