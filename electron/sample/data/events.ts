import type { Document } from 'mongodb';
import { Random, times } from './random';
import { CITIES, words } from './vocabulary';

export const EVENT_COUNT = 100_000;

const KINDS = words(`
  page_view /, page_view /deals, page_view /destinations, page_view /account/trips, search /search,
  search /search, add_to_cart /cart, checkout /checkout, sign_in /sign-in, error /checkout/pay
`).map((row) => row.split(' '));
const DEVICES = [
  { os: 'iOS', browser: 'Safari', mobile: true },
  { os: 'Android', browser: 'Chrome', mobile: true },
  { os: 'Windows', browser: 'Edge', mobile: false },
  { os: 'macOS', browser: 'Chrome', mobile: false },
  { os: 'Linux', browser: 'Firefox', mobile: false },
];

/** Each event depends on its number alone, so filling can go on from anywhere. */
export function events(from: number, count: number): Document[] {
  return times(count, (offset) => {
    const random = new Random(1000 + from + offset);
    const at = random.moment('2025-06-01', from + offset, 75_000);
    const [type, path] = random.pick(KINDS);
    return {
      _id: random.objectId(at),
      at,
      type,
      path,
      userId: random.chance(0.8) ? 10_000 + random.skewed(1, 5000) : null,
      status: type === 'error' ? random.pick([402, 500, 503]) : 200,
      durationMs: random.skewed(18, 2400),
      country: random.pick(CITIES).country,
      device: random.pick(DEVICES),
      ...(type === 'search' && { query: random.pick(CITIES).city, results: random.skewed(0, 240) }),
    };
  });
}
