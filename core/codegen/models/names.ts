import { capitalized } from '../driver-options';

/** Types that generated code mentions, and that a class must not hide. */
const TAKEN_TYPES =
  'Array Binary Builders Code Collation Console Convert Date DateTime Decimal128 Dictionary Environment GeoJson Guid List Long MaxKey MinKey Object ObjectId Program Record RegExp String Task Timestamp UUID';
const TAKEN_MEMBERS = [
  'Equals',
  'Finalize',
  'GetHashCode',
  'GetType',
  'MemberwiseClone',
  'ToString',
];

export function pascalCase(name: string): string {
  const joined = (name.match(/[\p{L}\p{Nd}]+/gu) ?? [])
    // C# does not take letters beyond 16 bits in a name.
    .map((word) => capitalized(word.replace(/[\u{10000}-\u{10ffff}]/gu, '')))
    .join('');
  return /^\p{L}/u.test(joined) ? joined : `Field${joined}`;
}

export const singular = (name: string): string =>
  name
    .replace(/(?<=..)ies$/, 'y')
    .replace(/(?<=ss|x|ch|sh)es$/, '')
    .replace(/(?<=..[^siu])s$/, '');

/** Hands out each name only once. Names that differ only in case count as the same. */
export class NameRegistry {
  private readonly taken: Set<string>;

  private constructor(taken: readonly string[]) {
    this.taken = new Set(taken.map((name) => name.toLowerCase()));
  }

  static forTypes(): NameRegistry {
    return new NameRegistry(TAKEN_TYPES.split(' '));
  }

  /** A member cannot have the name of its class. */
  static forMembers(classNames: readonly string[]): NameRegistry {
    return new NameRegistry([...TAKEN_MEMBERS, ...classNames]);
  }

  claim(wanted: string, suffix: string): string {
    let name = this.taken.has(wanted.toLowerCase()) ? wanted + suffix : wanted;
    for (let number = 2; this.taken.has(name.toLowerCase()); number++)
      name = `${wanted}${suffix}${number}`;
    this.taken.add(name.toLowerCase());
    return name;
  }
}
