/** Untidy collections, drawn from a seed. */
import { BSON, type Db, type Document } from 'mongodb';

export type Dice = ReturnType<typeof diceFrom>;

export function diceFrom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e37_79b1) >>> 0;
  const next = () => {
    state = (state + 0x6d2b_79f5) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit: number) => Math.floor(next() * limit);
  return {
    below,
    chance: (share: number) => next() < share,
    pick: <Item>(items: readonly Item[]) => items[below(items.length)],
    shuffled: <Item>(items: readonly Item[]) =>
      items
        .map((item) => ({ item, place: next() }))
        .sort((a, b) => a.place - b.place)
        .map(({ item }) => item),
  };
}

/** What the server under test can hold and do. Everything, unless it says otherwise. */
export interface ServerLimits {
  /** No collations, validators, pipelines, decimals or documents near 16 MB. */
  readonly basic?: boolean;
}

const hex = (number: number, digits: number) => number.toString(16).padStart(digits, '0');

const ID_KINDS: ((number: number) => unknown)[] = [
  (number) => new BSON.Int32(number),
  (number) => new BSON.ObjectId(hex(number, 24)),
  // Without a collation, neighbours differ only by their case.
  (number) => `${number % 2 ? 'K' : 'k'}${number >> 1}`,
  (number) => new BSON.Double(number + 0.5),
  (number) => BSON.Long.fromNumber(2 ** 40 + number),
  (number) => new BSON.UUID(hex(Math.imul(number, 0x9e37_79b1) >>> 0, 8).padEnd(32, '7')),
  (number) => ({ region: number % 3, serial: number }),
  (number) => new Date(number * 1000),
];

const NUMBER_KINDS = [
  (number: number) => new BSON.Int32(number),
  (number: number) => new BSON.Double(number),
  (number: number) => BSON.Long.fromNumber(number),
  (number: number) => BSON.Decimal128.fromString(`${number}.10`),
];

export const CASE_BLIND = { locale: 'en', strength: 2 };
const NEARLY_16_MB = 16 * 1024 * 1024 - 600 * 1024;

export interface DrawnCollection {
  readonly options: Document;
  readonly indexes: Document[];
  readonly documents: Document[];
  /** A document that is not stored, with an `_id` and unique values of its own. */
  fresh(): Document;
}

export function drawCollection(
  dice: Dice,
  count: number,
  { basic }: ServerLimits,
  hasLarge: boolean,
): DrawnCollection {
  const collated = !basic && dice.chance(0.2);
  const idKinds = dice.chance(0.5) ? ID_KINDS : [dice.pick(ID_KINDS)];
  const numberKinds = basic ? NUMBER_KINDS.slice(0, 3) : NUMBER_KINDS;
  const documentFor = (number: number, pos: number): Document => {
    const kind = dice.pick(idKinds);
    const rest = dice.shuffled([
      ['n', dice.pick(numberKinds)(dice.below(50))],
      ['tag', dice.pick(['a', 'A', 'b'])],
      ['day', '2031-05-06'],
      ['nested', { list: [{ x: dice.pick(numberKinds)(1) }, 'two'], z: null }],
    ]);
    return {
      _id: collated && kind === ID_KINDS[2] ? `k${number}` : kind(number),
      ...Object.fromEntries(rest.slice(0, 3 + dice.below(2))),
      pos: new BSON.Int32(pos),
      code: `c${number}`,
    };
  };
  const numbers = Array.from({ length: count }, (_, at) => at);
  const documents = (dice.chance(0.7) ? dice.shuffled(numbers) : numbers).map(documentFor);
  if (hasLarge && !basic) {
    const at = dice.below(count);
    const { _id, ...rest } = documents[at];
    documents[at] = { _id, blob: 'x'.repeat(NEARLY_16_MB), kept: 'y'.repeat(400_000), ...rest };
  }
  const validated = !basic && dice.chance(0.25);
  let made = count;
  return {
    options: {
      ...(collated && { collation: CASE_BLIND }),
      ...(validated && { validator: { n: { $not: { $gt: 1040 } } } }),
    },
    indexes: [
      { key: { code: 1 }, name: 'code', unique: true },
      ...(dice.chance(0.5) ? [{ key: { pos: 1 }, name: 'pos', unique: true }] : []),
    ],
    documents,
    fresh: () => documentFor(++made, made + 1000),
  };
}

export async function createCollection(
  db: Db,
  name: string,
  { options, indexes }: Pick<DrawnCollection, 'options' | 'indexes'>,
) {
  await db.command({ create: name, ...options });
  if (indexes.length > 0) await db.command({ createIndexes: name, indexes });
}
