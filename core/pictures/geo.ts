/** Reads places out of documents and filters, and writes the conditions for drawn shapes. */
import {
  asDocument,
  asItems,
  asString,
  type BsonDocument,
  type BsonValue,
  bsonArray,
  type DottedPath,
  decimalToString,
  doc,
  documentFromFields,
  getField,
  isPlainName,
} from '../bson';
import { EARTH_METRES, numberIn } from '../filter/codecs';

/** Longitude, then latitude. */
export type GeoPoint = [longitude: number, latitude: number];

export type GeoShape =
  | { readonly kind: 'point'; readonly at: GeoPoint }
  | { readonly kind: 'line'; readonly points: readonly GeoPoint[] }
  /** The first ring is the outline. With `isFlat`, the edges are straight on the map and not on the globe. */
  | {
      readonly kind: 'polygon';
      readonly rings: readonly (readonly GeoPoint[])[];
      readonly isFlat?: boolean;
    }
  | { readonly kind: 'box'; readonly corners: readonly [GeoPoint, GeoPoint] }
  | { readonly kind: 'circle'; readonly centre: GeoPoint; readonly metres: number };

const PLACE_NAME = /loc|coord|geo|pos|point|place|l(o?ng?|on)_?lat|cent(er|re)|gps/i;
const DEEPEST = 6;

const degrees = (value: BsonValue | undefined): number =>
  (value?.type === 'decimal128' ? Number(decimalToString(value.bytes)) : numberIn(value)) ??
  Number.NaN;

/** MongoDB takes the first value of a pair as the longitude, whatever its name. */
function readPoint(value: BsonValue | undefined): GeoPoint | undefined {
  const parts =
    value?.type === 'document' ? value.fields.map((field) => field.value) : asItems(value);
  const point: GeoPoint = [degrees(parts[0]), degrees(parts[1])];
  return parts.length <= 3 && Math.abs(point[0]) <= 180 && Math.abs(point[1]) <= 90
    ? point
    : undefined;
}

const readPoints = (value: BsonValue | undefined): GeoPoint[] =>
  asItems(value).flatMap((item) => [readPoint(item)].filter((point) => point !== undefined));

function readGeometry(type: string, coordinates: BsonValue | undefined): GeoShape[] {
  if (type.startsWith('Multi'))
    return asItems(coordinates).flatMap((part) => readGeometry(type.slice('Multi'.length), part));
  if (type === 'LineString') return [{ kind: 'line', points: readPoints(coordinates) }];
  if (type === 'Polygon')
    return [
      {
        kind: 'polygon',
        rings: asItems(coordinates)
          .map(readPoints)
          .filter((ring) => ring.length > 3),
      },
    ];
  const at = type === 'Point' && readPoint(coordinates);
  return at ? [{ kind: 'point', at }] : [];
}

/** The shapes in GeoJSON, in a pair of coordinates, or in a list of either. */
export function readShapes(value: BsonValue | undefined): GeoShape[] {
  const geometry = asDocument(value);
  const type = geometry && asString(getField(geometry, 'type'));
  if (geometry && type)
    return [
      ...readGeometry(type, getField(geometry, 'coordinates')),
      ...asItems(getField(geometry, 'geometries')).flatMap(readShapes),
    ];
  const at = readPoint(value);
  return at ? [{ kind: 'point', at }] : asItems(value).flatMap(readShapes);
}

/** A pair of numbers counts only under a name that suggests a place, since any two numbers would fit. */
export function findPlaceFields(documents: readonly BsonDocument[]): DottedPath[] {
  const found = new Set<DottedPath>();
  const visit = (value: BsonValue, path: readonly string[]): void => {
    const isGeoJson = value.type === 'document' && asString(getField(value, 'type')) !== undefined;
    const isLatitudeFirst = value.type === 'document' && /^lat/i.test(value.fields[0]?.name ?? '');
    const mayBePlace =
      path.length > 0 && (isGeoJson || (PLACE_NAME.test(path.at(-1) ?? '') && !isLatitudeFirst));
    if (mayBePlace && readShapes(value).length > 0) found.add(path.join('.'));
    else if (path.length >= DEEPEST) return;
    else if (value.type === 'array') for (const item of value.items.slice(0, 3)) visit(item, path);
    else if (value.type === 'document')
      for (const field of value.fields)
        if (isPlainName(field.name)) visit(field.value, [...path, field.name]);
  };
  for (const document of documents) visit(document, []);
  return [...found];
}

function circleAround(centre: BsonValue | undefined, metres: number): GeoShape[] {
  const at = readPoint(centre);
  if (!at) return [];
  return [metres >= 0 ? { kind: 'circle', centre: at, metres } : { kind: 'point', at }];
}

function readArea(
  { name, value }: BsonDocument['fields'][number],
  maxDistance: number,
): GeoShape[] {
  const [first, second] = asItems(value);
  const [corner, opposite] = readPoints(value);
  if (name === '$geometry') {
    const shapes = readShapes(value);
    return shapes[0]?.kind === 'point' && maxDistance >= 0
      ? [{ kind: 'circle', centre: shapes[0].at, metres: maxDistance }]
      : shapes;
  }
  if (name === '$box')
    return corner && opposite ? [{ kind: 'box', corners: [corner, opposite] }] : [];
  if (name === '$polygon') return [{ kind: 'polygon', rings: [readPoints(value)], isFlat: true }];
  if (name === '$centerSphere') return circleAround(first, degrees(second) * EARTH_METRES);
  const centre = name === '$center' && readPoint(first);
  if (!centre) return [];
  const ring = Array.from({ length: 72 }, (_, step): GeoPoint => {
    const angle = (step * Math.PI) / 36;
    return [
      centre[0] + degrees(second) * Math.cos(angle),
      centre[1] + degrees(second) * Math.sin(angle),
    ];
  });
  return [{ kind: 'polygon', rings: [ring], isFlat: true }];
}

const isGeoOperator = ({ name }: { readonly name: string }): boolean =>
  /^\$(geoWithin|geoIntersects|near|nearSphere)$/.test(name);

/** The areas that a filter names for a field, in any of its groups. */
export function areasInFilter(filter: BsonDocument, path: DottedPath): GeoShape[] {
  return filter.fields.flatMap(({ name, value }) => {
    if (/^\$(and|or|nor)$/.test(name))
      return asItems(value).flatMap((clause) =>
        clause.type === 'document' ? areasInFilter(clause, path) : [],
      );
    const operators = name === path ? (asDocument(value)?.fields.filter(isGeoOperator) ?? []) : [];
    return operators.flatMap(({ value: operand }) =>
      operand.type === 'document'
        ? operand.fields.flatMap((area) =>
            readArea(area, degrees(getField(operand, '$maxDistance'))),
          )
        : circleAround(operand, Number.NaN),
    );
  });
}

/** The filter without the location conditions that it requires of a field. */
export function withoutArea(filter: BsonDocument, path: DottedPath): BsonDocument {
  return documentFromFields(
    filter.fields.flatMap((field) => {
      const { name, value } = field;
      const operators = name === path ? asDocument(value)?.fields : undefined;
      if (operators?.some(isGeoOperator)) {
        const others = operators.filter(
          (other) => !isGeoOperator(other) && !/^\$(min|max)Distance$/.test(other.name),
        );
        return others.length > 0 ? [{ name, value: documentFromFields(others) }] : [];
      }
      if (name !== '$and') return [field];
      const clauses = asItems(value).flatMap((clause) => {
        const rest = clause.type === 'document' ? withoutArea(clause, path) : clause;
        return rest.type === 'document' && rest.fields.length === 0 ? [] : [rest];
      });
      return clauses.length > 0 ? [{ name, value: bsonArray(clauses) }] : [];
    }),
  );
}

/** Five decimals are about a metre. */
const rounded = (point: GeoPoint): number[] => point.map((part) => Number(part.toFixed(5)));

const LONGEST_EDGE_DEGREES = 10;
/** 180 and -180 would be the same corner twice. */
const LAST_LONGITUDE = 179.99999;
/** Without it, the server takes the smaller side of a ring as its inside. */
const LARGE_POLYGON = 'urn:x-mongodb:crs:strictwinding:EPSG:4326';

/** `$box` matches only points, so other data gets the polygon with the same corners. */
export function conditionForArea(
  shape: GeoShape,
  holdsOnlyPoints: boolean,
): BsonDocument | undefined {
  const within = (area: Parameters<typeof doc>[0]): BsonDocument => doc({ $geoWithin: doc(area) });
  const polygon = (ring: readonly GeoPoint[], isLarge = false): BsonDocument =>
    within({
      $geometry: doc({
        type: 'Polygon',
        coordinates: [[...ring, ...ring.slice(0, 1)].map(rounded)],
        crs: isLarge ? doc({ type: 'name', properties: doc({ name: LARGE_POLYGON }) }) : undefined,
      }),
    });
  if (shape.kind === 'circle')
    return within({
      $centerSphere: [rounded(shape.centre), Math.round(shape.metres) / EARTH_METRES],
    });
  if (shape.kind === 'polygon') return polygon(shape.rings[0] ?? []);
  if (shape.kind !== 'box') return undefined;
  const [[x1, y1], [x2, y2]] = shape.corners;
  const low: GeoPoint = [Math.min(x1, x2), Math.min(y1, y2)];
  const high: GeoPoint = [Math.max(x1, x2), Math.max(y1, y2)];
  if (holdsOnlyPoints) return within({ $box: [rounded(low), rounded(high)] });
  // An edge takes the shortest way over the globe, so a long one needs corners to stay on its latitude.
  const west = Math.max(low[0], -LAST_LONGITUDE);
  const width = Math.min(high[0], LAST_LONGITUDE) - west;
  const edges = Math.max(1, Math.ceil(width / LONGEST_EDGE_DEGREES));
  const along = (latitude: number): GeoPoint[] =>
    Array.from({ length: edges + 1 }, (_, at) => [west + (width * at) / edges, latitude]);
  const sine = ([, latitude]: GeoPoint): number => Math.sin((latitude * Math.PI) / 180);
  const shareOfGlobe = (width / 360) * ((sine(high) - sine(low)) / 2);
  return polygon([...along(low[1]), ...along(high[1]).reverse()], shareOfGlobe > 0.45);
}
