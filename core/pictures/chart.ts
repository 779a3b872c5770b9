/** Plans a chart, as stages that have the server do the grouping, and reads their results. */
import {
  type BsonDocument,
  type BsonField,
  type BsonValue,
  type Buildable,
  bsonArray,
  type DottedPath,
  doc,
  documentFromFields,
  getAt,
  getField,
  isPlainName,
  NUMBER_TYPES,
  oneFieldDocument,
  pathPrefixes,
} from '../bson';
import { numberIn } from '../filter/codecs';
import { unwindStages } from '../pipeline/links';
import { conditionOn } from '../query';
import { findField, flattenFields, type SampledField, usualType } from '../query/sampled-fields';

export interface ChartField {
  readonly path: DottedPath;
  readonly scale: 'category' | 'number' | 'date';
  /** How many different values the sample has. */
  readonly variety: number;
  /** Ids make labels that tell a reader nothing. */
  readonly holdsIds?: boolean;
  /** The innermost array that the path is or runs through. It is mixed if some results have no array there. */
  readonly list?: { readonly path: DottedPath; readonly isMixed: boolean };
}

export interface ChartPlan {
  readonly kind: 'bars' | 'lines' | 'points';
  readonly x: ChartField;
  readonly y: ChartField | undefined;
  /** Points ignore it. */
  readonly measure: 'count' | 'sum' | 'avg' | 'min' | 'max';
}

export interface ChartMark {
  /** The category, or the start of the range. Undefined for the documents that lack the field. */
  readonly label: BsonValue | undefined;
  readonly x: number;
  readonly y: number;
  readonly count: number;
  /** They select the documents behind the mark. */
  readonly conditions: readonly BsonField[];
}

/** How a field's range is cut into groups. */
export interface ChartSteps {
  /** For dates in milliseconds, and only approximate for months and years. */
  readonly size: number;
  readonly unit?: (typeof DATE_UNITS)[number][0];
}

export const MOST_BARS = 40;
const MOST_STEPS = { bars: MOST_BARS, lines: 200, points: 70 };
const HANDFUL = 12;
const FEW_VALUES = 20;
const DAY = 86_400_000;
const DATE_UNITS = [
  ['year', 365 * DAY],
  ['month', 30.5 * DAY],
  ['day', DAY],
  ['hour', 3_600_000],
  ['minute', 60_000],
  ['second', 1000],
] as const;
const DATE_PARTS = {
  year: '$year',
  month: '$month',
  day: '$dayOfMonth',
  hour: '$hour',
  minute: '$minute',
  second: '$second',
};

export function chartFields(fields: readonly SampledField[]): ChartField[] {
  return flattenFields(fields).flatMap(({ name, path, types, elementTypes, values }) => {
    const own = usualType(types);
    const type = own === 'array' ? usualType(elementTypes) : own;
    if (!type || ['document', 'array', 'null'].includes(type) || !isPlainName(name)) return [];
    const scale = type === 'date' ? 'date' : NUMBER_TYPES.includes(type) ? 'number' : 'category';
    const holder = pathPrefixes(path)
      .map((prefix) => findField(fields, prefix))
      .findLast((field) => field?.types.includes('array'));
    const list = holder && {
      path: holder.path,
      isMixed: holder.types.some((other) => other !== 'array' && other !== 'null'),
    };
    return [
      { path, scale, variety: values.length, list, holdsIds: /^(objectId|binary)$/.test(type) },
    ];
  });
}

/** The chart that the types suggest. Undefined when no fields suit that kind. */
export function suggestChart(
  fields: readonly ChartField[],
  kind: ChartPlan['kind'],
  isGrouped = false,
): ChartPlan | undefined {
  const own = fields.filter(({ path }) => isGrouped || path !== '_id');
  const numbers = own.filter(({ scale, path }) => scale === 'number' && path !== '_id');
  const date = own.find(({ scale }) => scale === 'date');
  const categories = own.filter(
    ({ scale, variety, holdsIds }) =>
      scale === 'category' && !holdsIds && variety > 1 && variety <= MOST_BARS,
  );
  const few = categories.find(({ variety }) => variety <= HANDFUL) ?? categories[0];
  const key = isGrouped ? own.find(({ path }) => /^_id(\.|$)/.test(path)) : undefined;
  const ordered = (key?.scale === 'category' ? undefined : key) ?? date ?? numbers[0];
  const x =
    kind === 'bars'
      ? (key ?? few ?? date ?? own[0] ?? fields[0])
      : kind === 'lines' || numbers.length < 2
        ? ordered
        : numbers[0];
  const y = numbers.find((field) => field !== x);
  if (!x || (kind === 'points' && !y)) return undefined;
  return { kind, x, y, measure: isGrouped && y ? 'sum' : 'count' };
}

/** The fields that are cut into ranges, and whose extent must therefore be known first. */
export function rangedFields({ kind, x, y }: ChartPlan): ChartField[] {
  if (kind === 'points') return y ? [x, y] : [x];
  const isCategory =
    x.scale === 'category' || (kind === 'bars' && x.scale === 'number' && x.variety <= FEW_VALUES);
  return isCategory ? [] : [x];
}

const asNumber = (input: Buildable): BsonDocument =>
  doc({ $convert: doc({ input, to: 'double', onError: null }) });

/** Leaves out what cannot be placed on an axis: other types, NaN and the infinities. */
const placeable = ({ path, scale }: ChartField): BsonDocument =>
  doc({
    $match: doc({
      [path]: scale === 'date' ? doc({ $type: 'date' }) : doc({ $gt: -Infinity, $lt: Infinity }),
    }),
  });

function leadingStages(plan: ChartPlan): BsonDocument[] {
  const { kind, x, y, measure } = plan;
  const measured = y && (kind === 'points' || measure !== 'count') ? [y] : [];
  return [
    ...unwindStages(x.path, ...measured.map(({ path }) => path)),
    ...[...new Set([...rangedFields(plan), ...measured])].map(placeable),
  ];
}

const bounds = (fields: readonly ChartField[]): Record<string, BsonDocument> =>
  Object.fromEntries(
    fields.flatMap(({ path }, axis) => [
      [`low${axis}`, doc({ $min: `$${path}` })],
      [`high${axis}`, doc({ $max: `$${path}` })],
    ]),
  );

export function extentStages(plan: ChartPlan): BsonDocument[] {
  const ranged = bounds(rangedFields(plan));
  const numbers = Object.keys(ranged).map((name) => [name, asNumber(`$${name}`)]);
  return [
    ...leadingStages(plan),
    doc({ $group: doc({ _id: null, ...ranged }) }),
    doc({ $project: doc(Object.fromEntries(numbers)) }),
  ];
}

export function chooseSteps(plan: ChartPlan, extent: BsonDocument): ChartSteps[] {
  return rangedFields(plan).map(({ scale }, axis) => {
    const span =
      (numberIn(getField(extent, `high${axis}`)) ?? 0) -
      (numberIn(getField(extent, `low${axis}`)) ?? 0);
    const least = span / (MOST_STEPS[plan.kind] - 1) || 1;
    if (scale === 'date' && plan.kind !== 'points') {
      const [unit, size] =
        DATE_UNITS.findLast(([, millis]) => millis * 2 >= least) ?? DATE_UNITS[0];
      return { unit, size };
    }
    const power = 10 ** Math.floor(Math.log10(least));
    return { size: power * ([1, 2, 5].find((factor) => power * factor >= least) ?? 10) };
  });
}

function groupKey(
  { path }: ChartField,
  { size, unit }: ChartSteps,
  timezone: string,
): BsonDocument {
  if (!unit)
    return doc({
      $multiply: [doc({ $floor: doc({ $divide: [asNumber(`$${path}`), size] }) }), size],
    });
  const units = DATE_UNITS.slice(0, DATE_UNITS.findIndex(([name]) => name === unit) + 1);
  const parts = units.map(([name]) => [
    name,
    doc({ [DATE_PARTS[name]]: doc({ date: `$${path}`, timezone }) }),
  ]);
  return doc({ $dateFromParts: doc({ ...Object.fromEntries(parts), timezone }) });
}

/** For categories, they give one more than `MOST_BARS`, so that the caller can tell that some are left out. */
export function chartStages(
  plan: ChartPlan,
  steps: readonly ChartSteps[],
  timezone: string,
): BsonDocument[] {
  const { kind, x, y, measure } = plan;
  const ranged = rangedFields(plan);
  const keys = ranged.flatMap((field, axis) =>
    steps[axis] ? groupKey(field, steps[axis], timezone) : [],
  );
  const isPoints = kind === 'points';
  const group = doc({
    _id:
      keys.length > 0
        ? keys
        : [`$${x.path}`, doc({ $eq: [doc({ $type: `$${x.path}` }), 'missing'] })],
    count: doc({ $sum: 1 }),
    x: isPoints ? doc({ $avg: asNumber(`$${x.path}`) }) : undefined,
    y:
      y && isPoints
        ? doc({ $avg: asNumber(`$${y.path}`) })
        : y && measure !== 'count'
          ? doc({ [`$${measure}`]: `$${y.path}` })
          : doc({ $sum: 1 }),
    ...bounds(ranged),
  });
  const position = isPoints
    ? '$x'
    : keys.length > 0
      ? asNumber(doc({ $arrayElemAt: ['$_id', 0] }))
      : doc({ $literal: 0 });
  return [
    ...leadingStages(plan),
    doc({ $group: group }),
    doc({ $addFields: doc({ x: position, y: asNumber('$y') }) }),
    ...(keys.length > 0
      ? [doc({ $sort: doc({ x: 1 }) })]
      : [doc({ $sort: doc({ y: -1, '_id.0': 1 }) }), doc({ $limit: MOST_BARS + 1 })]),
  ];
}

/** Without `$elemMatch`, one element could meet the lower bound and another the upper one. */
function rangeCondition({ path, list }: ChartField, range: BsonDocument): BsonField {
  if (!list) return { name: path, value: range };
  const inner = path.slice(list.path.length + 1);
  const inElement = doc({ $elemMatch: inner ? oneFieldDocument(inner, range) : range });
  if (!list.isMixed) return { name: list.path, value: inElement };
  const noArray = oneFieldDocument(list.path, doc({ $not: doc({ $type: 'array' }) }));
  return anyOf(
    oneFieldDocument(list.path, inElement),
    doc({ $and: [noArray, oneFieldDocument(path, range)] }),
  );
}

const anyOf = (...clauses: BsonDocument[]): BsonField => ({
  name: '$or',
  value: bsonArray(clauses),
});

/** Two fields of one array's elements must be in range in the same element. */
function rangeConditions(
  fields: readonly ChartField[],
  range: (axis: number) => BsonDocument,
): BsonField[] {
  const [x, y] = fields;
  const shared = x?.list && !x.list.isMixed && x.list.path === y?.list?.path && x.list.path;
  if (!shared || x.path === y?.path || fields.some(({ path }) => path === shared))
    return fields.map((field, axis) => rangeCondition(field, range(axis)));
  const inner = fields.map(({ path }, axis) => ({
    name: path.slice(shared.length + 1),
    value: range(axis),
  }));
  return [{ name: shared, value: doc({ $elemMatch: documentFromFields(inner) }) }];
}

/** An empty array counts as missing, and so does each element that lacks the field. */
function categoryCondition({ path, list }: ChartField, label: BsonValue | undefined): BsonField {
  const condition = conditionOn(label);
  if (label || !list) return { name: path, value: condition };
  const inner = path.slice(list.path.length + 1);
  const lacking = doc({ $elemMatch: oneFieldDocument(inner, condition) });
  return anyOf(
    oneFieldDocument(path, condition),
    oneFieldDocument(path, doc({ $size: 0 })),
    ...(inner ? [oneFieldDocument(list.path, lacking)] : []),
  );
}

export function readChartMark(plan: ChartPlan, result: BsonDocument): ChartMark {
  const isMissing = getAt(result, ['_id', 1]);
  const label =
    isMissing?.type === 'boolean' && isMissing.value ? undefined : getAt(result, ['_id', 0]);
  const ranges = rangeConditions(rangedFields(plan), (axis) =>
    doc({ $gte: getField(result, `low${axis}`), $lte: getField(result, `high${axis}`) }),
  );
  const figure = (name: string): number => numberIn(getField(result, name)) ?? 0;
  return {
    label,
    x: figure('x'),
    y: figure('y'),
    count: figure('count'),
    conditions: ranges.length > 0 ? ranges : [categoryCondition(plan.x, label)],
  };
}
