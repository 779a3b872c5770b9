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
  const type = asString(getField(shape, 'type'));
  const coordinates = getField(shape, 'coordinates');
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

export function nearCall(method: string, operand: BsonValue): string[] | undefined {
  const [first, ...limits] = asDocument(operand)?.fields ?? [];
  const point = first?.name === '$geometry' ? geometry(first.value) : undefined;
  const named = limits.map(({ name, value }) =>
    /^\$(max|min)Distance$/.test(name) && number(value)
      ? `${name.slice(1)}: ${number(value)}`
      : undefined,
  );
  return point?.startsWith('GeoJson.Point') ? allOrNone([method, point, ...named]) : undefined;
}

/** The value of a document's only field, if the field has this name. */
function onlyField(operand: BsonValue, name: string): BsonValue | undefined {
  const [only, ...more] = asDocument(operand)?.fields ?? [];
  return only?.name === name && more.length === 0 ? only.value : undefined;
}

export const geometryCall = (method: string, operand: BsonValue): string[] | undefined =>
  allOrNone([method, geometry(onlyField(operand, '$geometry'))]);

export function boxCall(method: string, operand: BsonValue): string[] | undefined {
  const [lowerLeft, upperRight, ...extra] = asItems(onlyField(operand, '$box')).map(pair);
  return lowerLeft && upperRight && extra.length === 0
    ? [method, ...lowerLeft, ...upperRight]
    : undefined;
}

export function circleCall(
  method: string,
  shape: '$center' | '$centerSphere',
  operand: BsonValue,
): string[] | undefined {
  const [centre, radius, ...extra] = asItems(onlyField(operand, shape));
  const coordinates = pair(centre);
  return coordinates && extra.length === 0
    ? allOrNone([method, ...coordinates, number(radius)])
    : undefined;
}
