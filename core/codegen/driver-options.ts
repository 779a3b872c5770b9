import { asDocument, asString, type BsonField, type BsonValue } from '../bson';
import { DocentError } from '../errors';
import { printValue } from '../syntax';

/** C# and Java take collations and write concerns as objects, with a member for each option. */
export function eachOption(
  kind: string,
  options: BsonValue,
  spellings: Readonly<Record<string, (value: BsonValue) => string>>,
): string[] {
  return (asDocument(options)?.fields ?? []).map(({ name, value }: BsonField) => {
    const spelling = Object.hasOwn(spellings, name) ? spellings[name] : undefined;
    if (!spelling)
      throw new DocentError('no-spelling', `The driver has no ${kind} option named ${name}.`);
    return spelling(value);
  });
}

/** A number of any type, as plain digits. */
export function toDigits(value: BsonValue): string {
  const digits = printValue(value, 'relaxed').replace(/\.0$/, '');
  if (!/^-?\d+$/.test(digits))
    throw new DocentError('no-spelling', `${printValue(value, 'shell')} is not a whole number.`);
  return digits;
}

/**
 * The words of a setting such as `non-ignorable`. Anything but letters is left out, so that it
 * stays a name.
 */
export const splitIntoWords = (value: BsonValue): string[] =>
  asString(value)?.match(/[a-z]+/gi) ?? [];

export const STRENGTHS = ['', 'Primary', 'Secondary', 'Tertiary', 'Quaternary', 'Identical'];

export const capitalized = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
