/** Integers that stand for a decimal or for a name. */
import { DocentError } from '../errors';
import type { EnumMeaning } from './meaning';

/** Zeros after the second place are left off. */
export function scaledText(stored: bigint, places: number): string {
  const digits = `${stored < 0n ? -stored : stored}`.padStart(places + 1, '0');
  const fraction = digits.slice(-places).replace(/(?<=\d\d)0+$/, '');
  return `${stored < 0n ? '-' : ''}${digits.slice(0, -places)}.${fraction}`;
}

export function parseScaled(text: string, places: number): bigint {
  const [, sign, whole = '', fraction = ''] =
    /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text) ?? [];
  if (sign === undefined)
    throw new DocentError('bad-number', 'This field takes a decimal number, such as 29.99.');
  if (/[1-9]/.test(fraction.slice(places)))
    throw new DocentError(
      'bad-number',
      `This field keeps ${places} decimal ${places === 1 ? 'place' : 'places'}, and Docent does not round.`,
    );
  return BigInt(sign + whole + fraction.slice(0, places).padEnd(places, '0'));
}

/** As .NET's `ToString()` names it. Undefined when the members do not make up the number. */
export function enumName(stored: bigint, { members, flags }: EnumMeaning): string | undefined {
  const exact = members.find(({ number }) => BigInt(number) === stored);
  if (exact || !flags) return exact?.name;
  const names: string[] = [];
  let left = stored;
  for (const { name, number } of members.toSorted((a, b) =>
    Number(BigInt(b.number) - BigInt(a.number)),
  )) {
    const bits = BigInt(number);
    if (bits === 0n || (left & bits) !== bits) continue;
    names.unshift(name);
    left &= ~bits;
  }
  return left === 0n && names.length > 0 ? names.join(', ') : undefined;
}

/** A number, a name in any letter case, or for flags several names with commas between them. */
export function enumNumber(text: string, { members, flags }: EnumMeaning): bigint | undefined {
  if (/^\s*-?\d+\s*$/.test(text)) return BigInt(text);
  let stored = 0n;
  for (const word of (flags ? text.split(',') : [text]).map((part) => part.trim())) {
    const found =
      members.find(({ name }) => name === word) ??
      members.find(({ name }) => name.toLowerCase() === word.toLowerCase());
    if (!found) return undefined;
    stored |= BigInt(found.number);
  }
  return stored;
}

/** Reads `New, Paid = 5, Shipped`. As in C#, a name without a number takes the next one. */
export function parseMembers(text: string): EnumMeaning['members'] {
  const body = (/\{([^}]*)\}/.exec(text)?.[1] ?? text).replace(/\/\/.*|\[[^\]]*\]/g, '');
  const names = new Set<string>();
  let next = 0n;
  const members = body
    .split(/[,\n]/)
    .filter((line) => line.trim())
    .map((line) => {
      const [, name, sign, digits, shift = '0'] =
        /^\s*(\p{L}[^=(]*?|_\w*)\s*(?:=\s*(-?)(0x[\da-f]+|\d+)(?:\s*<<\s*(\d\d?))?)?\s*$/iu.exec(
          line,
        ) ?? [];
      if (!name)
        throw new DocentError(
          'bad-value',
          `“${line.trim()}” is not a name, or a name with a number as in Paid = 2.`,
        );
      if (names.has(name)) throw new DocentError('bad-value', `${name} is named twice.`);
      names.add(name);
      const number = digits ? (sign ? -1n : 1n) * (BigInt(digits) << BigInt(shift)) : next;
      next = number + 1n;
      return { name, number: `${number}` };
    });
  if (members.length === 0) throw new DocentError('bad-value', 'Enter the names.');
  return members;
}
