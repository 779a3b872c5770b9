/** The stages of `Aggregate()`, which the driver's pipeline builders also make. */
import {
  asDocument,
  asString,
  type BsonDocument,
  type BsonValue,
  type Buildable,
  bsonInt64,
  build,
  doc,
  documentFromFields,
  getField,
  oneFieldDocument,
} from '../../bson';
import { BSON_SHAPE, type StoredMember, type StoredShape, scalarShape } from '../classes/shapes';
import { readFieldTarget } from '../linq/fields';
import { renderTree } from '../linq/filter-tree';
import { optimizeGroups } from '../linq/grouping';
import { rootSymbol } from '../linq/lambda';
import { typeTest } from '../linq/predicates';
import { readStageProjection, translateLambda } from '../linq/projections';
import { namedType, sourceText } from '../syntax/tree';
import { type CallArguments, lookUp } from '../values/arguments';
import { type Evaluated, heldValue, placed, type StageList } from '../values/meaning';
import { asRootShape } from '../values/members';
import { castNumber } from '../values/numbers';
import { resolveBlank } from '../values/operators';
import type { CSharpReader } from '../values/reader';
import { serialize } from '../values/serialize';
import { combineDefinitions, readDefinition } from './definitions';
import { readFilter } from './field-call';

/** What a call makes of the stages so far. */
export type StageMethod = (args: CallArguments, before: StageList) => StageList;

export const append = (
  before: StageList,
  name: string,
  operand: Buildable,
  shape = before.shape,
): StageList => ({
  stages: [...before.stages, oneFieldDocument(name, build(operand))],
  shape,
});

export const counting =
  (name: string): StageMethod =>
  (args, before) =>
    append(
      before,
      name,
      castNumber(
        serialize(args.reader, args.next('count'), { shape: scalarShape('long') }),
        'long',
      ),
    );

export const sample: StageMethod = (args, before) =>
  append(
    before,
    '$sample',
    doc({ size: castNumber(serialize(args.reader, args.next('size')), 'long') }),
  );

export const limitTo =
  (count: bigint): StageMethod =>
  (_, before) =>
    append(before, '$limit', bsonInt64(count));

export const ofType: StageMethod = ({ reader, typeArguments: [type = BSON_SHAPE] }, before) => {
  const { path = '', shape } = rootSymbol(before.shape);
  const test = typeTest(reader, { path, shape }, type);
  return test === true
    ? before
    : append(
        before,
        '$match',
        renderTree(test),
        path ? { kind: 'wrapped', value: type } : asRootShape(type),
      );
};

/** Adds a key to the `$sort` that the stages end with. */
export function extendSort(
  args: CallArguments,
  { stages, shape }: StageList,
  key: BsonDocument,
): StageList {
  const last = stages.at(-1);
  const earlier =
    asDocument(last && getField(last, '$sort')) ??
    args.reader.fail(
      `Docent can only read ${args.callee} straight after a sort by a field.`,
      args.span,
    );
  return append(
    { stages: stages.slice(0, -1), shape },
    '$sort',
    combineDefinitions(args.reader, 'Sort', [earlier, key]),
  );
}

export const sortKey = (args: CallArguments, on: StoredShape): BsonDocument =>
  oneFieldDocument(
    readFieldTarget(args.reader, args.next('field'), on).path,
    build(args.callee.endsWith('Descending') ? -1 : 1),
  );

/** The name of another collection. Unless the code gives it, it is a blank. */
export function collectionName(reader: CSharpReader, given: Evaluated): BsonValue {
  const { meaning } = given;
  const isText =
    heldValue(given) ||
    (meaning.kind === 'blank' &&
      (meaning.type ? meaning.type.name === 'string' : /name$/i.test(meaning.name)));
  if (isText) return serialize(reader, given);
  const known =
    meaning.kind === 'collection'
      ? meaning.name
      : meaning.kind === 'query'
        ? meaning.operation.collection
        : undefined;
  const name = `the name of ${sourceText(given).replace(/\.AsQueryable\(\)$/, '')}`;
  return known
    ? build(known)
    : serialize(
        reader,
        resolveBlank(reader, placed(given, { kind: 'blank', name, type: namedType('string') })),
      );
}

/** The class of another collection's documents, about which the sample says nothing. */
export function foreignShape(given: Evaluated): StoredShape {
  const { meaning } = given;
  const known =
    meaning.kind === 'collection' || meaning.kind === 'query' ? meaning.shape : undefined;
  return known && known.kind !== 'unseen'
    ? known
    : { kind: 'unseen', name: known?.name ?? `the class of ${sourceText(given)}` };
}

const resultShape = ({ typeArguments }: CallArguments): StoredShape =>
  typeArguments.at(-1) ?? BSON_SHAPE;

const isLambda = (args: CallArguments): boolean => args.peek()?.meaning.kind === 'lambda';

function expression(
  args: CallArguments,
  on: StoredShape,
): { value: BsonValue; shape: StoredShape } {
  const given = args.next('value');
  if (given.meaning.kind === 'lambda') return translateLambda(args.reader, given, rootSymbol(on));
  const isJson = asString(heldValue(given))?.trim().startsWith('{');
  return {
    value: isJson ? args.reader.asDocument(given) : serialize(args.reader, given),
    shape: resultShape(args),
  };
}

const replacing =
  (name: string): StageMethod =>
  (args, before) => {
    const { value, shape } = expression(args, before.shape);
    return append(before, name, name === '$replaceRoot' ? doc({ newRoot: value }) : value, shape);
  };

const withMembers = (members: Readonly<Record<string, StoredMember>>): StoredShape => ({
  kind: 'anonymous',
  members: new Map(Object.entries(members)),
});
const COUNT = { Count: { element: 'count', shape: scalarShape('long') } };

/** In a stage, the builder's `Slice` also names its field. */
function stageProjection(projection: BsonDocument, { meaning }: Evaluated): BsonDocument {
  if (meaning.kind !== 'definition') return projection;
  return documentFromFields(
    projection.fields.map(({ name, value }) => {
      const slice = getField(asDocument(value) ?? doc({}), '$slice');
      const numbers = slice?.type === 'array' ? slice.items : slice ? [slice] : [];
      const isBuilt = numbers[0] && /^(int32|undefined)$/.test(numbers[0].type);
      return { name, value: isBuilt ? doc({ $slice: [`$${name}`, ...numbers] }) : value };
    }),
  );
}

const project: StageMethod = (args, before) => {
  const given = args.next('projection');
  if (given.meaning.kind !== 'lambda')
    return append(
      before,
      '$project',
      stageProjection(readDefinition(args.reader, given, 'Projection', before.shape), given),
      resultShape(args),
    );
  const { projection, shape } = readStageProjection(args.reader, given, before.shape);
  return projection ? append(before, '$project', projection, shape) : before;
};

const group: StageMethod = (args, before) => {
  if (!isLambda(args))
    return append(
      before,
      '$group',
      readDefinition(args.reader, args.next('group'), 'Projection', before.shape),
      resultShape(args),
    );
  const key = translateLambda(args.reader, args.next('id'), rootSymbol(before.shape));
  const grouping: StoredShape = { kind: 'grouping', key: key.shape, item: before.shape };
  const own = project(
    args,
    append(
      { stages: [], shape: grouping },
      '$group',
      doc({ _id: key.value, _elements: doc({ $push: '$$ROOT' }) }),
    ),
  );
  return { stages: [...before.stages, ...optimizeGroups(own.stages)], shape: own.shape };
};

const unwind: StageMethod = (args, before) => {
  const { reader } = args;
  const path = `$${readFieldTarget(reader, args.next('field'), before.shape).path}`;
  const options = args.optional('options');
  const members =
    options &&
    (options.meaning.kind === 'object'
      ? options.meaning.members
      : reader.wrong(options, 'An options object'));
  const [preserves, index] = ['PreserveNullAndEmptyArrays', 'IncludeArrayIndex'].map((name) =>
    members?.get(name)?.(),
  );
  const shape =
    args.typeArguments.at(-1) ??
    (options?.meaning.kind === 'object' && options.meaning.type.typeArguments[0]
      ? reader.classes.shape(options.meaning.type.typeArguments[0])
      : BSON_SHAPE);
  const more = doc({
    path,
    preserveNullAndEmptyArrays: preserves && serialize(reader, preserves),
    includeArrayIndex: index && readFieldTarget(reader, index, shape).path,
  });
  return append(before, '$unwind', more.fields.length > 1 ? more : path, shape);
};

/** The class that a lambda's parameter is declared with, as in `(Order o) => o.Lines`. */
function parameterShape({ meaning }: Evaluated): StoredShape | undefined {
  const type = meaning.kind === 'lambda' ? meaning.node.parameters[0]?.type : undefined;
  return type && meaning.kind === 'lambda' ? meaning.context.shape(type) : undefined;
}

const lookup: StageMethod = (args, before) => {
  const { reader } = args;
  const from =
    args.peek()?.name === undefined
      ? args.next('foreignCollection')
      : (args.optional('foreignCollectionName') ?? args.next('foreignCollection'));
  const [local, foreign, as] = ['localField', 'foreignField', 'as'].map((name) =>
    args.next(name),
  ) as [Evaluated, Evaluated, Evaluated];
  if (foreign.meaning.kind === 'stages' || foreign.meaning.kind === 'list')
    reader.fail('A Lookup with a pipeline is not supported.', foreign);
  const other =
    args.typeArguments.at(-2) ??
    (foreign.meaning.kind === 'lambda' || from.meaning.kind === 'collection'
      ? foreignShape(from)
      : BSON_SHAPE);
  const shape = args.typeArguments.at(-1) ?? parameterShape(as) ?? BSON_SHAPE;
  const path = (given: Evaluated, on: StoredShape): string =>
    readFieldTarget(reader, given, on).path;
  const fields = {
    from: collectionName(reader, from),
    localField: path(local, before.shape),
    foreignField: path(foreign, other),
    as: path(as, shape),
  };
  return append(before, '$lookup', doc(fields), shape);
};

const facet: StageMethod = (args, before) => {
  const { reader } = args;
  const facets = args.rest().map((given) => {
    reader.require(given);
    const members = given.meaning.kind === 'object' ? given.meaning.members : undefined;
    const [name, pipeline] = ['Name', 'Pipeline'].map(
      (member) => members?.get(member)?.() ?? reader.wrong(given, 'A facet'),
    ) as [Evaluated, Evaluated];
    return {
      name: reader.asText(name),
      value: build(readStages(reader, pipeline, before.shape).stages),
    };
  });
  return append(before, '$facet', documentFromFields(facets), resultShape(args));
};

const sortBy: StageMethod = (args, before) => append(before, '$sort', sortKey(args, before.shape));
const thenBy: StageMethod = (args, before) => extendSort(args, before, sortKey(args, before.shape));

export const STAGE_METHODS: Readonly<Record<string, StageMethod>> = {
  Match: (args, before) =>
    append(before, '$match', readFilter(args.reader, args.next('filter'), before.shape)),
  Sort: (args, before) =>
    append(before, '$sort', readDefinition(args.reader, args.next('sort'), 'Sort', before.shape)),
  SortBy: sortBy,
  SortByDescending: sortBy,
  ThenBy: thenBy,
  ThenByDescending: thenBy,
  Skip: counting('$skip'),
  Limit: counting('$limit'),
  Sample: sample,
  Project: project,
  Group: group,
  Unwind: unwind,
  Lookup: lookup,
  Facet: facet,
  OfType: ofType,
  ReplaceRoot: replacing('$replaceRoot'),
  ReplaceWith: replacing('$replaceWith'),
  Count: (_, before) => append(before, '$count', 'count', withMembers(COUNT)),
  SortByCount(args, before): StageList {
    const { value, shape } = expression(args, before.shape);
    return append(
      before,
      '$sortByCount',
      value,
      withMembers({ Id: { element: '_id', shape }, ...COUNT }),
    );
  },
  As: (args, before) => ({ ...before, shape: resultShape(args) }),
  AppendStage(args, before): StageList {
    const added = readStage(args.reader, args.next('stage'), before.shape);
    return {
      stages: [...before.stages, ...added.stages],
      shape: args.typeArguments.at(-1) ?? added.shape,
    };
  },
};

/** Undefined for a method that is not in the table. Until its blanks are filled, a stage may be a placeholder. */
export function addStage(
  table: Readonly<Record<string, StageMethod>>,
  name: string,
  args: CallArguments,
  before: StageList,
): StageList | undefined {
  const { reader } = args;
  const method = lookUp(table, name);
  return (
    method &&
    reader.unlessUnfilled(
      () => method(args, before),
      (blank) => {
        args.all();
        return append(before, blank, reader.placeholder(blank));
      },
    )
  );
}

const readStage = (reader: CSharpReader, given: Evaluated, on: StoredShape): StageList =>
  given.meaning.kind === 'stages'
    ? given.meaning.render(on)
    : { stages: [reader.orUnfilled(() => reader.asDocument(given, 'A stage'))], shape: on };

/** A pipeline, however it is given. */
export function readStages(reader: CSharpReader, given: Evaluated, on: StoredShape): StageList {
  if (given.meaning.kind === 'stages') return given.meaning.render(on);
  return reader.unlessUnfilled(
    () =>
      reader.asItems(given).reduce<StageList>(
        (before, item) => {
          const { stages, shape } = readStage(reader, item, before.shape);
          return { stages: [...before.stages, ...stages], shape };
        },
        { stages: [], shape: on },
      ),
    (blank) => append({ stages: [], shape: on }, blank, reader.placeholder(blank)),
  );
}
