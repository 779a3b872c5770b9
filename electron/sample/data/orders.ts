import { type Document, Long } from 'mongodb';
import { DAY, money, Random, times } from './random';
import { CITIES, person, street, words } from './vocabulary';

const PRODUCTS: [sku: string, name: string, cents: number][] = [
  ['BAG-140', 'Cabin backpack, 40 l', 12_900],
  ['BAG-022', 'Packing cubes, set of 3', 2450],
  ['KIT-310', 'Universal adapter', 1990],
  ['KIT-085', 'Insulated bottle', 2800],
  ['KIT-412', 'Head torch', 3475],
  ['CLO-207', 'Rain shell', 18_950],
  ['CLO-033', 'Merino socks', 1710],
  ['MAP-006', 'Rail map of Europe', 1299],
  ['SLP-051', 'Silk sleep mask', 1500],
  ['TEC-720', 'Power bank, 20 Ah', 5490],
];
const STATUSES = words(`
  delivered, delivered, delivered, delivered, shipped, shipped, paid, pending, cancelled, refunded
`);
/** Above 2^53, where a JavaScript number would lose the last digits. */
const FIRST_PAYMENT_ID = 9_007_199_254_740_993n;

export function orders(): Document[] {
  const random = new Random(3);
  return times(800, (index) => {
    const placedAt = random.moment('2025-01-06', index, DAY / 3);
    const status = random.pick(STATUSES);
    const lines = random.some(PRODUCTS, 1, 4).map((one) => [...one, random.skewed(1, 4)] as const);
    const subtotal = lines.reduce((sum, [, , cents, quantity]) => sum + cents * quantity, 0);
    const fee = subtotal >= 10_000 ? 0 : 590;
    const { city, country } = random.pick(CITIES);
    const hasShipped = ['shipped', 'delivered', 'refunded'].includes(status);
    return {
      _id: random.objectId(placedAt),
      number: Long.fromNumber(4_100_200_001 + index),
      status,
      placedAt,
      customer: person(random),
      total: money(subtotal + fee),
      currency: 'EUR',
      items: lines.map(([sku, name, cents, quantity]) => ({
        sku,
        name,
        quantity,
        price: money(cents),
      })),
      shipping: {
        address: { street: street(random), city, country },
        fee: money(fee),
        weightKg: random.double(0.2, 6, 1),
        shippedAt: hasShipped ? new Date(placedAt.getTime() + random.int(DAY / 4, 3 * DAY)) : null,
      },
      ...(status !== 'pending' && {
        payment: {
          id: Long.fromBigInt(FIRST_PAYMENT_ID + BigInt(index * 7918)),
          method: random.pick(['card', 'card', 'transfer', 'wallet']),
        },
      }),
      ...(random.chance(0.15) && { coupon: random.pick(['WELCOME', 'SPRING25', 'FRIEND']) }),
    };
  });
}
