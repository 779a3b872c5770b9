import { type Document, Double } from 'mongodb';
import { DAY, Random, times } from './random';
import { CITIES, words } from './vocabulary';

const NAMES = words(`
  Old Town, Lantern, Blue Door, Riverside, Olive Tree, North Gate, Little Fox, Copper, Hilltop,
  Three Bridges, Sundial, Magnolia
`);
const KINDS = [
  { kind: 'Café', about: words('Single-origin coffee and pastries, Slow breakfasts and tea') },
  { kind: 'Museum', about: words('Modern art and photography, Maps and maritime history') },
  { kind: 'Hotel', about: words('Quiet rooms and a roof terrace, Family suites with a garden') },
  { kind: 'Kitchen', about: words('Seasonal vegetarian plates, Grilled fish and local wine') },
  { kind: 'Market', about: words('Street food and flowers, Antiques and second-hand books') },
  { kind: 'Park', about: words('Shaded paths and a lake, Botanical gardens with a view') },
];
const SETTINGS = words(`
  near the station, on a quiet square, in the old quarter, beside the university, off the main street
`);
const AMENITIES = words('wifi, step-free, outdoor seating, pets, parking, toilets');

export function places(): Document[] {
  const random = new Random(4);
  return times(400, (index) => {
    const { city, country, longitude, latitude } = random.pick(CITIES);
    const { kind, about } = random.pick(KINDS);
    const x = random.double(longitude - 0.02, longitude + 0.02, 5);
    const y = random.double(latitude - 0.02, latitude + 0.02, 5);
    return {
      _id: random.objectId(random.moment('2023-03-01', index, 2 * DAY)),
      name: `${random.pick(NAMES)} ${kind}`,
      category: kind.toLowerCase(),
      city,
      country,
      rating: random.double(3.2, 5, 1),
      reviews: random.skewed(3, 4200),
      location: { type: 'Point', coordinates: [x, y] },
      description: `${random.pick(about)} ${random.pick(SETTINGS)}.`,
      amenities: random.some(AMENITIES, 0, 4),
      ...(kind === 'Park' && { boundary: squareAround(x.value, y.value) }),
    };
  });
}

function squareAround(x: number, y: number): Document {
  const corner = (east: number, north: number): Double[] =>
    [x + east / 500, y + north / 500].map((degrees) => new Double(Number(degrees.toFixed(5))));
  const ring = [corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1), corner(-1, -1)];
  return { type: 'Polygon', coordinates: [ring] };
}
