import type { Document } from 'mongodb';
import { DAY, Random, times } from './random';
import { CITIES, person, words } from './vocabulary';

const TAGS = words(`
  hiking, food, museums, beaches, rail, photography, family, business, cycling, diving, budget, wine
`);
const NOTES = [
  'Prefers a window seat',
  'Vegetarian meals',
  'Travels with a folding bike',
  'No flights before 9:00',
  'Needs step-free access',
  'Invoices go to the employer',
];
const TIERS: [points: number, tier: string][] = [
  [60_000, 'platinum'],
  [25_000, 'gold'],
  [6000, 'silver'],
  [0, 'bronze'],
];

export const VISITS_BY_COUNTRY: Document[] = [
  { $unwind: '$visits' },
  {
    $group: {
      _id: '$visits.country',
      visits: { $sum: '$visits.times' },
      rating: { $avg: '$visits.rating' },
      cities: { $addToSet: '$visits.city' },
    },
  },
  { $set: { rating: { $round: ['$rating', 2] } } },
  { $sort: { visits: -1, _id: 1 } },
];

export function travelers(): Document[] {
  const random = new Random(1);
  return times(1200, (index) => {
    const joined = random.moment('2021-01-04', index, DAY);
    const { name, email } = person(random);
    const { city, country } = random.pick(CITIES);
    const points = random.skewed(12, 9000) * 10;
    const phone = `+44 7700 900${random.int(100, 999)}`;
    return {
      _id: random.objectId(joined),
      name,
      email: email.replace('@', `${random.chance(0.4) ? random.int(2, 99) : ''}@`),
      born: random.chance(0.05) ? null : random.day(1950, 2003),
      home: { city, country },
      tags: random.some(TAGS, 0, 3),
      ...(random.chance(0.9) && {
        loyalty: { tier: TIERS.find(([least]) => points >= least)?.[1], points },
      }),
      visits: visits(random),
      active: random.chance(0.85),
      // Missing, null and empty, as a form that changed over the years would leave them.
      ...(random.chance(0.85) && { phone: random.chance(0.8) ? phone : random.pick([null, '']) }),
      ...(random.chance(0.3) && { notes: random.pick([...NOTES, '']) }),
    };
  });
}

function visits(random: Random): Document[] {
  return random.some(CITIES, random.chance(0.05) ? 0 : 1, 6).map(({ country, city }) => ({
    country,
    city,
    times: random.skewed(1, 9),
    lastVisit: random.day(2019, 2025),
    ...(random.chance(0.8) && { rating: random.double(2.5, 5, 1) }),
  }));
}
