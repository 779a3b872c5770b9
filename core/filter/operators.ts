import type { FormFields } from './form';

/** One input of an operator. A `value` takes the type of the field. */
export interface Slot {
  readonly label: string;
  readonly type: 'value' | 'number' | 'string' | 'boolean' | 'document' | 'any';
  readonly optional?: boolean;
}

/**
 * - `slots`: a fixed number of inputs, possibly none
 * - `list`, `types`: any number of values or type names, stored as one array
 * - `text`: text that is escaped into a regular expression; `pattern`: one as it is
 * - `where`: conditions on an element
 * - `ring`: longitude and latitude pairs, closed when written
 * - `length`: a count that becomes an index in the path
 * - `circle`: slots whose last is in metres and is stored in radians
 */
export type OperandKind =
  'slots' | 'list' | 'types' | 'text' | 'pattern' | 'where' | 'ring' | 'length' | 'circle';

export const OPERATOR_FAMILIES = [
  'Compare',
  'Text',
  'Array',
  'Presence',
  'Number',
  'Place',
] as const;

export interface FilterOperator {
  readonly label: string;
  readonly name: string;
  readonly family: (typeof OPERATOR_FAMILIES)[number];
  readonly operand: OperandKind;
  readonly slots: readonly Slot[];
  readonly form: FormFields;
  /** For `text`: what goes before and after the escaped text. */
  readonly anchors?: readonly [string, string];
  /** For `length`: the index in the path, less the count. */
  readonly indexOffset?: number;
}

const number = (label: string, optional = false): Slot => ({ label, type: 'number', optional });
const VALUE: Slot = { label: 'Value', type: 'value' };
const TEXT: Slot = { label: 'Text', type: 'string' };
const COUNT = number('Count');
const MASK: Slot = { label: 'Mask or [positions]', type: 'any' };
const GEOJSON: Slot = { label: 'GeoJSON', type: 'document' };
const POINT = [number('Longitude'), number('Latitude')];
const NEAR = [...POINT, number('Max metres', true), number('Min metres', true)];
const POINT_FORM = { type: 'Point', coordinates: [0, 1] };
const NEAR_FORM = { $geometry: POINT_FORM, $maxDistance: 2, $minDistance: 3 };
const POLYGON_FORM = { $geometry: { type: 'Polygon', coordinates: [0] } };
const CIRCLE_FORM = { $geoWithin: { $centerSphere: [[0, 1], 2] } };

const inFamily =
  (family: FilterOperator['family']) =>
  (
    label: string,
    form: FormFields,
    input: readonly Slot[] | OperandKind = [],
    more: Partial<FilterOperator> = {},
  ): FilterOperator => ({
    label,
    name: Object.keys(form).join(' '),
    family,
    form,
    operand: typeof input === 'string' ? input : 'slots',
    slots: typeof input === 'string' ? [] : input,
    ...more,
  });

const compare = inFamily('Compare');
const text = inFamily('Text');
const array = inFamily('Array');
const presence = inFamily('Presence');
const numeric = inFamily('Number');
const place = inFamily('Place');

const escaped = (label: string, start: string, end: string): FilterOperator =>
  text(label, { $regex: 0 }, 'text', { slots: [TEXT], anchors: [start, end] });

const length = (label: string, exists: boolean, indexOffset: number): FilterOperator =>
  array(label, { $exists: exists }, 'length', { slots: [COUNT], indexOffset });

/** Reading takes the first entry that fits, so the particular comes before the general. */
export const FILTER_OPERATORS = {
  longerThan: length('has more elements than', true, 0),
  shorterThan: length('has fewer elements than', false, -1),
  exists: presence('exists', { $exists: true }),
  missing: presence('is missing', { $exists: false }),
  isNull: presence('is null', { $type: 'null' }),
  nullOrMissing: presence('is null or missing', { $eq: null }),
  hasValue: presence('has a value', { $ne: null }),
  type: presence('is of type', { $type: 0 }, 'types'),
  eq: compare('is', { $eq: 0 }, [VALUE]),
  ne: compare('is not', { $ne: 0 }, [VALUE]),
  between: compare('is between', { $gte: 0, $lte: 1 }, [
    { label: 'From', type: 'value' },
    { label: 'To', type: 'value' },
  ]),
  gt: compare('is greater than', { $gt: 0 }, [VALUE]),
  gte: compare('is at least', { $gte: 0 }, [VALUE]),
  lt: compare('is less than', { $lt: 0 }, [VALUE]),
  lte: compare('is at most', { $lte: 0 }, [VALUE]),
  in: compare('is one of', { $in: 0 }, 'list'),
  nin: compare('is none of', { $nin: 0 }, 'list'),
  contains: escaped('contains', '', ''),
  startsWith: escaped('starts with', '^', ''),
  endsWith: escaped('ends with', '', '$'),
  regex: text('matches the pattern', { $regex: 0 }, 'pattern', {
    slots: [{ label: 'Pattern', type: 'string' }],
  }),
  search: text(
    'has the words',
    { $text: { $search: 0, $language: 1, $caseSensitive: 2, $diacriticSensitive: 3 } },
    [
      { label: 'Words', type: 'string' },
      { label: 'Language', type: 'string', optional: true },
      { label: 'Match case', type: 'boolean', optional: true },
      { label: 'Match accents', type: 'boolean', optional: true },
    ],
  ),
  elemMatch: array('has an element where', { $elemMatch: 0 }, 'where'),
  all: array('has all of', { $all: 0 }, 'list'),
  size: array('has exactly this many', { $size: 0 }, [COUNT]),
  mod: numeric('leaves a remainder', { $mod: [0, 1] }, [number('Divisor'), number('Remainder')]),
  bitsAllSet: numeric('has all bits set', { $bitsAllSet: 0 }, [MASK]),
  bitsAnySet: numeric('has any bit set', { $bitsAnySet: 0 }, [MASK]),
  bitsAllClear: numeric('has all bits clear', { $bitsAllClear: 0 }, [MASK]),
  bitsAnyClear: numeric('has any bit clear', { $bitsAnyClear: 0 }, [MASK]),
  near: place('is near', { $near: NEAR_FORM }, NEAR),
  nearSphere: place('is near, on a sphere', { $nearSphere: NEAR_FORM }, NEAR),
  inPolygon: place('is inside a polygon', { $geoWithin: POLYGON_FORM }, 'ring'),
  inBox: place(
    'is inside a box',
    {
      $geoWithin: {
        $box: [
          [0, 1],
          [2, 3],
        ],
      },
    },
    ['West', 'South', 'East', 'North'].map((side) => number(side)),
  ),
  inCircle: place('is inside a circle', CIRCLE_FORM, 'circle', {
    slots: [...POINT, number('Radius in metres')],
  }),
  inRadians: place('is inside a circle, in radians', CIRCLE_FORM, [...POINT, number('Radians')]),
  inFlatCircle: place('is inside a flat circle', { $geoWithin: { $center: [[0, 1], 2] } }, [
    number('X'),
    number('Y'),
    number('Radius'),
  ]),
  inShape: place('is inside a shape', { $geoWithin: { $geometry: 0 } }, [GEOJSON]),
  touchesPoint: place('touches a point', { $geoIntersects: { $geometry: POINT_FORM } }, POINT),
  touchesPolygon: place('touches a polygon', { $geoIntersects: POLYGON_FORM }, 'ring'),
  touchesShape: place('touches a shape', { $geoIntersects: { $geometry: 0 } }, [GEOJSON]),
} satisfies Record<string, FilterOperator>;

export type FilterOperatorId = keyof typeof FILTER_OPERATORS;

/** The words for comparisons of dates. */
export const DATE_LABELS: Partial<Record<FilterOperatorId, string>> = {
  gt: 'is after',
  gte: 'is on or after',
  lt: 'is before',
  lte: 'is on or before',
};

export const FILTER_OPERATOR_IDS = Object.keys(FILTER_OPERATORS) as readonly FilterOperatorId[];
