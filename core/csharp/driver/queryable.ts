/** The stages that the driver's LINQ provider makes of the calls after `AsQueryable()`. */
import {
  asDocument,
  type BsonDocument,
  type BsonValue,
  bsonInt64,
  build,
  doc,
  getField,
  oneFieldDocument,
  valuesEqual,
} from '../../bson';
import type { StoredShape } from '../classes/shapes';
import { enumerable, fieldPath } from '../linq/expressions';
import { translateField } from '../linq/fields';
import { optimizeGroups } from '../linq/grouping';
import { type LambdaSymbol, openLambda, rootSymbol, type Translated } from '../linq/lambda';
import { projectResult, readStageProjection, translateLambda } from '../linq/projections';
import type { CallArguments } from '../values/arguments';
import type { CSharpOperation, Evaluated, StageList } from '../values/meaning';
import { itemShape } from '../values/members';
import { readFilter } from './field-call';
import { allOfFilters } from './rendering';
import {
  append,
  collectionName,
  counting,
  extendSort,
  foreignShape,
  limitTo,
  ofType,
  type StageMethod,
  sample,
} from './stages';

const select = (args: CallArguments, name: string, on: StoredShape): Translated =>
  translateLambda(args.reader, args.next(name), rootSymbol(on));
const at = (path: string, shape: StoredShape): LambdaSymbol => ({
  value: build(`$${path}`),
  shape,
  path,
});

function project(before: StageList, result: Translated): StageList {
  const { projection, shape } = projectResult(result);
  return append(before, '$project', projection, shape);
}

const where: StageMethod = (args, before) => {
  const test = args.optional('predicate');
  const filter = test && readFilter(args.reader, test, before.shape);
  return filter?.fields.length ? append(before, '$match', filter) : before;
};

const orderBy: StageMethod = (args, before) => {
  const direction = args.callee.endsWith('Descending') ? -1 : 1;
  const { value } = select(args, 'keySelector', before.shape);
  const path = /^\$([^$].*)$/s.exec(fieldPath(value) ?? '')?.[1];
  const key = path === undefined ? undefined : oneFieldDocument(path, build(direction));
  if (args.callee.startsWith('Then'))
    return extendSort(
      args,
      before,
      key ?? args.reader.fail('Docent cannot read a ThenBy with a computed key.', args.span),
    );
  if (key) return append(before, '$sort', key);
  const keyed = append(before, '$project', doc({ _id: 0, _document: '$$ROOT', _key1: value }));
  return append(
    append(keyed, '$sort', doc({ _key1: direction })),
    '$replaceRoot',
    doc({ newRoot: '$_document' }),
  );
};

const arity = (given: Evaluated | undefined): number =>
  given?.meaning.kind === 'lambda' ? given.meaning.node.parameters.length : 0;

const groupBy: StageMethod = (args, before) => {
  const key = select(args, 'keySelector', before.shape);
  const item =
    arity(args.peek()) === 1
      ? select(args, 'elementSelector', before.shape)
      : rootSymbol(before.shape);
  const shape: StoredShape = { kind: 'grouping', key: key.shape, item: item.shape };
  const grouped = append(
    before,
    '$group',
    doc({ _id: key.value, _elements: doc({ $push: item.value }) }),
    shape,
  );
  const result = args.optional('resultSelector');
  return result
    ? project(
        grouped,
        translateLambda(
          args.reader,
          result,
          at('_id', key.shape),
          at('_elements', { kind: 'list', item: item.shape }),
        ),
      )
    : grouped;
};

const selectMany: StageMethod = (args, before) => {
  const { reader } = args;
  const array =
    enumerable(select(args, 'selector', before.shape)) ??
    reader.fail('SelectMany needs a list.', args.span);
  const item = itemShape(array.shape) ?? array.shape;
  const selector = args.optional('resultSelector');
  const as =
    selector?.meaning.kind === 'lambda' ? selector.meaning.node.parameters[1]?.name : undefined;
  const each: Translated = { value: build(`$$${as}`), shape: item };
  const result = selector
    ? translateLambda(reader, selector, rootSymbol(before.shape), each)
    : each;
  const _v =
    result.value === each.value
      ? array.value
      : doc({ $map: doc({ input: array.value, as, in: result.value }) });
  return append(append(before, '$project', doc({ _v, _id: 0 })), '$unwind', '$_v', {
    kind: 'wrapped',
    value: result.shape,
  });
};

const join: StageMethod = (args, before) => {
  const { reader } = args;
  const other = args.next('inner');
  if (other.meaning.kind === 'query' && other.meaning.operation.pipeline?.length)
    reader.fail('The driver joins only a whole collection.', other);
  const root = rootSymbol(before.shape);
  const [outer, inner] = [at('_outer', root.shape), at('_inner', foreignShape(other))];
  const key = (name: string, symbol: LambdaSymbol): string => {
    const { scope, body } = openLambda(reader, args.next(name), symbol);
    return (translateField(scope, body) ?? scope.refuse(body)).path;
  };
  const lookup = doc({
    from: collectionName(reader, other),
    localField: key('outerKeySelector', outer),
    foreignField: key('innerKeySelector', rootSymbol(inner.shape)),
    as: '_inner',
  });
  const joined = append(
    append(before, '$project', doc({ _outer: root.value, _id: 0 })),
    '$lookup',
    lookup,
  );
  const isGrouped = args.callee === 'GroupJoin';
  const result = translateLambda(
    reader,
    args.next('resultSelector'),
    outer,
    isGrouped ? at('_inner', { kind: 'list', item: inner.shape }) : inner,
  );
  return project(isGrouped ? joined : append(joined, '$unwind', '$_inner'), result);
};

export const QUERYABLE_METHODS: Readonly<Record<string, StageMethod>> = {
  Where: where,
  Select(args, before): StageList {
    const { projection, shape } = readStageProjection(
      args.reader,
      args.next('selector'),
      before.shape,
    );
    return projection ? append(before, '$project', projection, shape) : before;
  },
  SelectMany: selectMany,
  OrderBy: orderBy,
  OrderByDescending: orderBy,
  ThenBy: orderBy,
  ThenByDescending: orderBy,
  Skip: counting('$skip'),
  Take: counting('$limit'),
  GroupBy: groupBy,
  Join: join,
  GroupJoin: join,
  OfType: ofType,
  Distinct: (_, before) =>
    append(
      append(before, '$group', doc({ _id: '$$ROOT' })),
      '$replaceRoot',
      doc({ newRoot: '$_id' }),
    ),
  Sample: sample,
  AsQueryable: (_, before) => before,
};

const limited =
  (count: bigint): StageMethod =>
  (args, before) =>
    limitTo(count)(args, where(args, before));

const count: StageMethod = (args, before) => append(where(args, before), '$count', '_v');

const total =
  (operator: string): StageMethod =>
  (args, before) => {
    const { value } =
      args.count > 0 ? select(args, 'selector', before.shape) : rootSymbol(before.shape);
    return append(
      append(before, '$group', doc({ _id: null, _v: oneFieldDocument(operator, value) })),
      '$project',
      doc({ _id: 0 }),
    );
  };

const extreme =
  (name: string): StageMethod =>
  (args, before) => {
    const chosen = args.count > 0 ? select(args, 'selector', before.shape) : undefined;
    const value = !chosen
      ? build('$$ROOT')
      : /^(class|anonymous)$/.test(chosen.shape.kind)
        ? chosen.value
        : doc({ _v: chosen.value });
    const grouped = append(
      before,
      '$group',
      doc({ _id: null, [`_${name}`]: oneFieldDocument(`$${name}`, value) }),
    );
    return append(grouped, '$replaceRoot', doc({ newRoot: `$_${name}` }));
  };

/** The calls that send a LINQ query and add stages of their own. */
export const QUERYABLE_ENDINGS: Readonly<Record<string, StageMethod>> = {
  First: limited(1n),
  FirstOrDefault: limited(1n),
  Single: limited(2n),
  SingleOrDefault: limited(2n),
  Any: (args, before) => append(limited(1n)(args, before), '$project', doc({ _id: 0, _v: null })),
  Count: count,
  LongCount: count,
  Sum: total('$sum'),
  Average: total('$avg'),
  Min: extreme('min'),
  Max: extreme('max'),
};

/** The find that gives the same documents as a pipeline, if there is one. */
function equalFind(stages: readonly BsonDocument[]): CSharpOperation | undefined {
  // Skipping nothing changes nothing, wherever it stands.
  const names = stages
    .filter((stage) => !valuesEqual(getField(stage, '$skip'), bsonInt64(0n)))
    .map(({ fields }) => fields[0]?.name)
    .join('');
  if (!/^(\$match)*(\$sort)?(\$match)*(\$skip)?(\$limit)*$/.test(names)) return undefined;
  const operands = (name: string): BsonValue[] =>
    stages.flatMap((stage) => getField(stage, name) ?? []);
  const counts = (name: string): number[] =>
    operands(name).flatMap((value) => (value.type === 'int64' ? Number(value.value) : []));
  const [skip] = counts('$skip').sort((a, b) => b - a);
  const [limit] = counts('$limit').sort((a, b) => a - b);
  // A find takes a limit of 0 for no limit, and a pipeline rejects it.
  if (limit !== undefined && limit <= 0) return undefined;
  const filters = operands('$match').flatMap((filter) => asDocument(filter) ?? []);
  const filter = filters.length > 1 ? allOfFilters(filters) : (filters[0] ?? doc({}));
  return { method: 'find', filter, sort: asDocument(operands('$sort')[0]), skip, limit };
}

export function finishQueryable(operation: CSharpOperation): CSharpOperation {
  const pipeline = optimizeGroups(operation.pipeline ?? []);
  return { ...operation, ...equalFind(pipeline), pipeline };
}
