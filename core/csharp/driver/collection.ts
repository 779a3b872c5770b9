/** The methods of `IMongoCollection`, and the models of a bulk write. */
import {
  asDocument,
  type BsonArray,
  type BsonDocument,
  bsonArray,
  doc,
  documentFromFields,
  getField,
  valuesEqual,
} from '../../bson';
import type { StoredShape } from '../classes/shapes';
import { readFieldTarget } from '../linq/fields';
import { type CallArguments, lookUp } from '../values/arguments';
import {
  type CSharpOperation,
  type Evaluated,
  isUnfilled,
  type MeaningForm,
  placed,
} from '../values/meaning';
import type { CSharpReader } from '../values/reader';
import { defaultMeaning, serialize } from '../values/serialize';
import { readDefinition } from './definitions';
import { readFilter } from './field-call';
import { dropPlumbing, readOptions } from './options';
import { plainName } from './queries';
import { allOfFilters } from './rendering';
import { readStages } from './stages';

export function readUpdate(
  reader: CSharpReader,
  given: Evaluated,
  on: StoredShape,
): BsonDocument | BsonArray {
  const { kind } = given.meaning;
  return kind === 'stages' || kind === 'list'
    ? bsonArray(readStages(reader, given, on).stages)
    : readDefinition(reader, given, 'Update', on);
}

function readDocument(reader: CSharpReader, given: Evaluated, on: StoredShape): BsonDocument {
  const value = serialize(reader, given, { shape: on, isRoot: true });
  return reader.orUnfilled(
    () => (isUnfilled(given) ? undefined : asDocument(value)) ?? reader.wrong(given, 'A document'),
  );
}

/** The driver gives a new id to a document whose id is empty, where it has a generator for the id's type. */
function readInserted(reader: CSharpReader, given: Evaluated, on: StoredShape): BsonDocument {
  const document = readDocument(reader, given, on);
  const shape =
    on.kind === 'class'
      ? reader.classes.classMap(on).members.find(({ element }) => element === '_id')?.shape
      : undefined;
  const isGenerated =
    shape?.kind === 'scalar' &&
    /^(ObjectId|Guid)$/.test(shape.type === 'string' ? (shape.representation ?? '') : shape.type);
  const id = getField(document, '_id');
  if (
    !isGenerated ||
    !id ||
    !valuesEqual(id, serialize(reader, placed(given, defaultMeaning(shape)), { shape }))
  )
    return document;
  reader.remark('note', 'The id is empty, so the driver generates an _id. It is not shown.');
  return documentFromFields(document.fields.filter(({ name }) => name !== '_id'));
}

type Part = (reader: CSharpReader, given: Evaluated, on: StoredShape) => CSharpOperation;

/** By the name of the driver's parameter. */
const PARTS = {
  filter: (reader, given, on) => ({ filter: readFilter(reader, given, on) }),
  update: (reader, given, on) => ({ update: readUpdate(reader, given, on) }),
  replacement: (reader, given, on) => ({ replacement: readDocument(reader, given, on) }),
  document: (reader, given, on) => ({ documents: [readInserted(reader, given, on)] }),
  documents: (reader, given, on) => ({
    documents: (isUnfilled(given) ? [given] : reader.asItems(given)).map((each) =>
      readInserted(reader, each, isUnfilled(given) ? { kind: 'list', item: on } : on),
    ),
  }),
  field: (reader, given, on) => ({
    field: reader.unlessUnfilled(
      () => readFieldTarget(reader, given, on).path,
      (name) => `‹${name}›`,
    ),
  }),
  pipeline: (reader, given, on) => ({ pipeline: readStages(reader, given, on).stages }),
} satisfies Record<string, Part>;

type Signature = readonly [start: CSharpOperation, ...parameters: (keyof typeof PARTS)[]];

const SIGNATURES: Readonly<Record<string, Signature>> = {
  Find: [{ method: 'find' }, 'filter'],
  Count: [{ method: 'find', counts: true }, 'filter'],
  CountDocuments: [{ method: 'find', counts: true }, 'filter'],
  EstimatedDocumentCount: [{ method: 'find', counts: true, filter: doc({}) }],
  Distinct: [{ method: 'distinct' }, 'field', 'filter'],
  DistinctMany: [{ method: 'distinct' }, 'field', 'filter'],
  Aggregate: [{ method: 'aggregate' }, 'pipeline'],
  AggregateToCollection: [{ method: 'aggregate' }, 'pipeline'],
  InsertOne: [{ method: 'insertOne' }, 'document'],
  InsertMany: [{ method: 'insertMany' }, 'documents'],
  UpdateOne: [{ method: 'updateOne' }, 'filter', 'update'],
  UpdateMany: [{ method: 'updateMany' }, 'filter', 'update'],
  ReplaceOne: [{ method: 'replaceOne' }, 'filter', 'replacement'],
  DeleteOne: [{ method: 'deleteOne' }, 'filter'],
  DeleteMany: [{ method: 'deleteMany' }, 'filter'],
  FindOneAndUpdate: [{ method: 'findOneAndUpdate' }, 'filter', 'update'],
  FindOneAndReplace: [{ method: 'findOneAndReplace' }, 'filter', 'replacement'],
  FindOneAndDelete: [{ method: 'findOneAndDelete' }, 'filter'],
};

export const isCollectionMethod = (name: string): boolean =>
  lookUp(SIGNATURES, plainName(name)) !== undefined;

export const WRITE_MODEL = /^((?:Insert|Replace|Update|Delete)One|(?:Update|Delete)Many)Model$/;

/** A call that takes all that it needs as arguments. Undefined for a method that is not one. */
export function readCollectionCall(
  name: string,
  args: CallArguments,
  on: StoredShape,
): CSharpOperation | undefined {
  const { reader } = args;
  const [start, ...parameters] = lookUp(SIGNATURES, plainName(name)) ?? [];
  if (!start) return undefined;
  dropPlumbing(args, parameters.length);
  const parts = parameters.map((parameter) => PARTS[parameter](reader, args.next(parameter), on));
  return Object.assign({ ...start }, ...parts, readOptions(reader, args.optional('options'), on));
}

/** `style` is what the call gives, which the code around it shows. */
export function startQuery(
  { name: collection, filter: only }: MeaningForm<'collection'>,
  shape: StoredShape,
  style: MeaningForm<'query'>['style'],
  args: CallArguments,
): MeaningForm<'query'> | undefined {
  const isChain = style === 'fluent' || style === 'linq';
  if (isChain) dropPlumbing(args, 0);
  const options = isChain
    ? (args.optional('options') ?? args.optional('aggregateOptions'))
    : undefined;
  const own: CSharpOperation | undefined = isChain
    ? { method: 'aggregate', pipeline: [], ...readOptions(args.reader, options, shape) }
    : readCollectionCall(args.callee, args, shape);
  if (!own) return undefined;
  const narrowed =
    only &&
    (own.pipeline
      ? { pipeline: [doc({ $match: only }), ...own.pipeline] }
      : own.filter && { filter: allOfFilters([only, own.filter]) });
  if (only && own.upsert)
    args.reader.assume('The _t that the driver adds to an upsert after OfType is not shown.');
  return { kind: 'query', style, shape, operation: { collection, ...own, ...narrowed } };
}
