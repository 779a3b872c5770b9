import type { Document } from 'mongodb';
import { DAY, money, Random, times } from './random';
import { person, words } from './vocabulary';

const STAGES = words('draft, submitted, in review, approved, signed, archived');

/** Every version of 150 contracts, in the order they were written. */
export function auditTrail(): Document[] {
  const random = new Random(5);
  const staff = times(12, () => person(random, 'example.com').email);
  const entries = times(150, (contract) => {
    let at = random.moment('2024-09-02', contract, 2 * DAY);
    let cents = random.int(40, 900) * 5000;
    const owner = random.pick(staff);
    return STAGES.slice(0, random.int(2, STAGES.length)).map((status, index) => {
      const changes: Document[] = [];
      if (index > 0) {
        at = new Date(at.getTime() + random.int(DAY / 24, 9 * DAY));
        changes.push({ field: 'status', from: STAGES[index - 1], to: status });
      }
      if (index > 0 && index < 4 && random.chance(0.4)) {
        const from = money(cents);
        cents += random.pick([-25_000, -10_000, 15_000, 50_000]);
        changes.push({ field: 'amount', from, to: money(cents) });
      }
      return {
        _id: random.objectId(at),
        entityId: `CT-${1001 + contract}`,
        version: index + 1,
        action: index === 0 ? 'created' : 'updated',
        at,
        by: index === 0 ? owner : random.pick(staff),
        state: { status, amount: money(cents), owner },
        changes,
      };
    });
  });
  return entries.flat().sort((a, b) => a.at.getTime() - b.at.getTime());
}
