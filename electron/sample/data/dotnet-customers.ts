import { Binary, type Document, Long } from 'mongodb';
import { DAY, Random, times } from './random';
import { CITIES, person, street } from './vocabulary';

const TICKS_AT_1970 = 621_355_968_000_000_000n;
const TICKS_PER_MS = 10_000n;

/** Documents as version 2 of the C# driver wrote them with its default serializers. */
export function dotnetCustomers(): Document[] {
  const random = new Random(6);
  return times(250, (index) => {
    const created = random.moment('2020-05-04', index, 6 * DAY);
    const { name, email } = person(random);
    const { city, country } = random.pick(CITIES);
    const isBusiness = random.chance(0.35);
    const offsetMinutes = random.pick([-300, 0, 60, 120, 540]);
    const lastLogin = Date.UTC(2025, 0) + random.int(0, 300 * DAY);
    return {
      _id: legacyGuid(random),
      _t: ['Customer', isBusiness ? 'BusinessCustomer' : 'RetailCustomer'],
      FullName: name,
      Email: email,
      // An enum as its number, and a decimal as text.
      Status: random.pick([0, 1, 1, 1, 2]),
      CreditLimit: (random.int(5, 200) * 50).toFixed(2),
      CreatedUtc: created,
      ModifiedTicks: ticks(created.getTime() + random.int(0, 200 * DAY)),
      // A DateTimeOffset is its local ticks and its offset in minutes.
      LastLogin: [ticks(lastLogin + offsetMinutes * 60_000), offsetMinutes],
      SessionTimeout: random.pick(['00:20:00', '01:00:00', '1.00:00:00']),
      AccountManagerId: random.chance(0.7) ? legacyGuid(random) : null,
      Addresses: [{ Kind: 'Billing', Street: street(random), City: city, Country: country }],
      // A property declared as `object` is wrapped with the name of its real type.
      Extra: random.chance(0.5)
        ? {
            _t: 'System.Collections.Generic.List`1[System.String]',
            _v: random.some(['newsletter', 'beta', 'paper-invoice'], 1, 2),
          }
        : { _t: 'System.Decimal', _v: (random.int(10, 150) / 10).toFixed(1) },
      ...(isBusiness && { VatNumber: `EU${random.int(100_000_000, 999_999_999)}` }),
    };
  });
}

function ticks(milliseconds: number): Long {
  return Long.fromBigInt(TICKS_AT_1970 + BigInt(milliseconds) * TICKS_PER_MS);
}

/** .NET stores the first three groups of a GUID with their bytes reversed. */
function legacyGuid(random: Random): Binary {
  const bytes = random.uuidBytes();
  for (const group of [bytes.subarray(0, 4), bytes.subarray(4, 6), bytes.subarray(6, 8)]) {
    group.reverse();
  }
  return new Binary(bytes, Binary.SUBTYPE_UUID_OLD);
}
