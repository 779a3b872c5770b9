import { z } from 'zod';
import type { Candidate, Profile } from '../../../core/contract';

/** One connection of a file, in Docent's terms. */
export interface ImportedEntry extends Pick<Candidate, 'uri' | 'ssh' | 'secrets'> {
  readonly profile: Profile;
  /** What did not come along, or deserves a look. */
  readonly remarks?: readonly string[];
}

/** A connection in another program's file. One that cannot be read does not stop the others. */
export interface ForeignEntry {
  readonly name: string | undefined;
  read(): ImportedEntry;
}

/** On one line, and no longer than a name may be. */
export const tidyName = (name = ''): string =>
  name
    .replace(/\p{Cc}+/gu, ' ')
    .trim()
    .slice(0, 200);

export function parseOrExplain<Data>(schema: z.ZodType<Data>, json: unknown): Data {
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const place = result.error.issues[0]?.path.join('.');
  throw new Error(place ? `It has a missing or wrong value at ${place}.` : 'It is no connection.');
}

/** Other programs write absent values in several ways. */
export const optionalText = z
  .string()
  .nullish()
  .transform((text) => text ?? '');

/** As a number, as text, or in Extended JSON. */
export const looseNumber = z
  .union([
    z.number(),
    z.string(),
    z.object({ $numberInt: z.string() }).transform(({ $numberInt }) => $numberInt),
  ])
  .nullish()
  .transform((value) => Number(value ?? 0))
  .pipe(z.number().int().min(0).max(65_535));
