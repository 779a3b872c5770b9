import {
  asDocument,
  asItems,
  asString,
  type BsonValue,
  doubleToString,
  getField,
} from '../../bson';
import { call } from '../layout';
import { allOrNone } from './values';

function number(value: BsonValue | undefined): string | undefined {
  if (value?.type === 'int32') return `${value.value}`;
  return value?.type === 'double' && Number.isFinite(value.value)
    ? doubleToString(value.value)
    : undefined;
}

const pair = (value: BsonValue | undefined): string[] | undefined =>
  asItems(value).length === 2 ? allOrNone(asItems(value).map(number)) : undefined;

function position(value: BsonValue | undefined): string | undefined {
  const numbers = pair(value);
  return numbers && `GeoJson.Geographic(${numbers.join(', ')})`;
}

/** A point, a line or a polygon without holes. */
function geometry(value: BsonValue | undefined): string | undefined {
  const shape = asDocument(value);
  if (shape?.fields.length !== 2) return undefined;
  const [type, coordinates] = [asString(getField(shape, 'type')), getField(shape, 'coordinates')];
  const rings = asItems(coordinates);
  const positions = {
    Point: [coordinates],
    LineString: rings,
    Polygon: rings.length === 1 ? asItems(rings[0]) : [],
  };
  const written =
    type === 'Point' || type === 'LineString' || type === 'Polygon'
      ? allOrNone(positions[type].map(position))
      : undefined;
  return written?.length ? call(`GeoJson.${type}`, ...written) : undefined;
}

function near(method: string, operand: BsonValue): string[] | undefined {
  const [first, ...limits] = asDocument(operand)?.fields ?? [];
  const point = first?.name === '$geometry' ? geometry(first.value) : undefined;
  const named = limits.map(({ name, value }) =>
    /^\$(max|min)Distance$/.test(name) && number(value)
      ? `${name.slice(1)}: ${number(value)}`
      : undefined,
  );
  return point?.startsWith('GeoJson.Point') ? allOrNone([method, point, ...named]) : undefined;
}

const CIRCLES = new Map([
  ['$center', 'GeoWithinCenter'],
  ['$centerSphere', 'GeoWithinCenterSphere'],
]);

function area(method: string, operand: BsonValue): string[] | undefined {
  const [only, ...more] = asDocument(operand)?.fields ?? [];
  if (!only || more.length > 0) return undefined;
  if (only.name === '$geometry') return allOrNone([method, geometry(only.value)]);
  const [first, second, ...extra] = asItems(only.value);
  if (method !== 'GeoWithin' || extra.length > 0) return undefined;
  const start = pair(first) ?? [undefined];
  return allOrNone(
    only.name === '$box'
      ? ['GeoWithinBox', ...start, ...(pair(second) ?? [undefined])]
      : [CIRCLES.get(only.name), ...start, number(second)],
  );
}

/** Each gives the builder's method, and then its arguments after the field. */
export const GEO_METHODS: Readonly<Record<string, (operand: BsonValue) => string[] | undefined>> = {
  $near: (operand) => near('Near', operand),
  $nearSphere: (operand) => near('NearSphere', operand),
  $geoWithin: (operand) => area('GeoWithin', operand),
  $geoIntersects: (operand) => area('GeoIntersects', operand),
};
