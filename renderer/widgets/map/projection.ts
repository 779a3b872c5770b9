/** Where the map looks, and how shapes become paths there. */
import {
  type GeoPermissibleObjects,
  type GeoProjection,
  geoArea,
  geoCircle,
  geoMercator,
  geoPath,
} from 'd3-geo';
import { EARTH_METRES } from '../../../core/filter/codecs';
import type { GeoPoint, GeoShape } from '../../../core/pictures/geo';
import type { ElementSize } from '../../ui/use-size';

export interface MapView {
  /** The centre of the map, on a world that is 2π wide. */
  readonly centre: readonly [number, number];
  /** Pixels for each of those units. */
  readonly scale: number;
}

export const SCALE_RANGE = { least: 30, most: 2_000_000 };
const FARTHEST_LATITUDE = 85;
const CLOSEST_FIT = 60_000;

export const mercator = (scale: number): GeoProjection =>
  geoMercator().scale(scale).translate([0, 0]);

export const projectionFor = (
  { centre, scale }: MapView,
  { width, height }: ElementSize,
): GeoProjection =>
  mercator(scale)
    .translate([width / 2 - centre[0] * scale, height / 2 - centre[1] * scale])
    .clipExtent([
      [-20, -20],
      [width + 20, height + 20],
    ]);

export const onMap = ([longitude, latitude]: GeoPoint): GeoPoint => [
  Math.max(-180, Math.min(180, longitude)),
  Math.max(-FARTHEST_LATITUDE, Math.min(FARTHEST_LATITUDE, latitude)),
];

/** MongoDB takes the smaller side of a ring as its inside, whichever way the ring runs. */
function smallerSide(ring: readonly GeoPoint[]): GeoPermissibleObjects {
  const polygon = (points: readonly GeoPoint[]): GeoPermissibleObjects => ({
    type: 'Polygon',
    coordinates: [[...points]],
  });
  return geoArea(polygon(ring)) > 2 * Math.PI ? polygon(ring.toReversed()) : polygon(ring);
}

const circle = (centre: GeoPoint, metres: number): ReturnType<ReturnType<typeof geoCircle>> =>
  geoCircle()
    .center(centre)
    .radius(Math.min(179.9, (metres / EARTH_METRES) * (180 / Math.PI)))
    .precision(3)();

function outerPoints(shape: GeoShape): readonly GeoPoint[] {
  switch (shape.kind) {
    case 'point':
      return [shape.at];
    case 'line':
      return shape.points;
    case 'polygon':
      return shape.rings[0] ?? [];
    case 'box': {
      const [[x1, y1], [x2, y2]] = shape.corners;
      return [
        [x1, y1],
        [x2, y1],
        [x2, y2],
        [x1, y2],
      ];
    }
    case 'circle':
      return (circle(shape.centre, shape.metres).coordinates[0] ?? []).map(([x = 0, y = 0]) => [
        x,
        y,
      ]);
  }
}

export function shapePath(shape: GeoShape, projection: GeoProjection, radius: number): string {
  const path = geoPath(projection).pointRadius(radius).digits(1);
  if (shape.kind === 'point') return path({ type: 'Point', coordinates: onMap(shape.at) }) ?? '';
  if (shape.kind === 'line')
    return path({ type: 'LineString', coordinates: [...shape.points] }) ?? '';
  if (shape.kind === 'circle') return path(circle(shape.centre, shape.metres)) ?? '';
  if (shape.kind === 'polygon' && !shape.isFlat)
    return shape.rings.map((ring) => path(smallerSide(ring)) ?? '').join('');
  const corners = outerPoints(shape).map((point) => projection(onMap(point)));
  return corners.length > 0 ? `M${corners.join('L')}Z` : '';
}

export function viewAround(shapes: readonly GeoShape[], { width, height }: ElementSize): MapView {
  const unit = mercator(1);
  const low = [Infinity, Infinity];
  const high = [-Infinity, -Infinity];
  const points: readonly GeoPoint[] = shapes.flatMap(outerPoints);
  for (const point of points.length > 0
    ? points
    : ([
        [-170, -55],
        [170, 75],
      ] satisfies GeoPoint[]))
    for (const [axis, part] of (unit(onMap(point)) ?? []).entries()) {
      low[axis] = Math.min(low[axis] ?? part, part);
      high[axis] = Math.max(high[axis] ?? part, part);
    }
  const [left = 0, top = 0] = low;
  const [right = 0, bottom = 0] = high;
  const fitting = 0.85 * Math.min(width / (right - left), height / (bottom - top));
  return {
    centre: [(left + right) / 2, (top + bottom) / 2],
    scale: Math.max(SCALE_RANGE.least, Math.min(CLOSEST_FIT, fitting || 0)),
  };
}
