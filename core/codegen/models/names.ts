import { capitalized } from '../driver-options';

/** Types that generated code mentions, and that a class must not hide. */
const TAKEN_TYPES =
  'Array Binary Builders Code Collation Console Convert Date DateTime DateTimeKind Decimal128 Dictionary DictionaryRepresentation Environment GeoJson Guid GuidRepresentation GuidRepresentationMode List Long MaxKey Microsoft MinKey MongoClient MongoDB Object ObjectId Program Record RegExp ReturnDocument String System Task TimeSpan Timestamp UUID WriteConcern';
/** The driver's families of types. */
const DRIVER_TYPE =
  /^(Bson[A-Z]|Collation[A-Z]|UpdateDefinition|(Filter|Update|Find|Delete|Aggregate|FindOneAndUpdate)(Definition|Options)$)|Serializer$/;
const TAKEN_MEMBERS = [
  // An attribute's argument would name the property, not the type.
  'BsonType',
  'GuidRepresentation',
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

  private constructor(
    taken: readonly string[],
    private readonly reserved?: RegExp,
  ) {
    this.taken = new Set(taken.map((name) => name.toLowerCase()));
  }

  static forTypes(): NameRegistry {
    return new NameRegistry(TAKEN_TYPES.split(' '), DRIVER_TYPE);
  }

  /** A member cannot have the name of its class. */
  static forMembers(classNames: readonly string[]): NameRegistry {
    return new NameRegistry([...TAKEN_MEMBERS, ...classNames]);
  }

  claim(wanted: string, suffix: string): string {
    let name =
      this.taken.has(wanted.toLowerCase()) || this.reserved?.test(wanted)
        ? wanted + suffix
        : wanted;
    for (let number = 2; this.taken.has(name.toLowerCase()); number++)
      name = `${wanted}${suffix}${number}`;
    this.taken.add(name.toLowerCase());
    return name;
  }
}
