/** For files that hold several sets of records, of which an import takes one. */

import type { FilePart, Question } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { listNames } from './remarks';

const MOST_ANSWERS = 4;

/** The part that the user chose. Undefined if they have not chosen. */
export function findChosenPart<Part extends FilePart>(
  parts: readonly Part[],
  chosen: string | undefined,
): Part | undefined {
  const part = parts.find(({ id }) => id === chosen);
  if (part || chosen === undefined) return part;
  const known = parts.length > 0 ? `It has ${listNames(parts.map(({ id }) => id))}.` : undefined;
  throw new DocentError('bad-argument', `This file has no part named ${chosen}.`, known);
}

/** Documents of several collections must never end up in one without a word. */
export function askWhichCollection(
  parts: readonly FilePart[],
  chosen: string | undefined,
  wayToTakeAll: string,
): Question[] {
  if (parts.length < 2 || chosen !== undefined) return [];
  const names = listNames(parts.map(({ label }) => label));
  return [
    {
      about: 'part',
      message:
        `This file holds ${parts.length} collections: ${names}. Choose the one to import. ${wayToTakeAll}`.trimEnd(),
      answers: (parts.length > MOST_ANSWERS ? parts.slice(0, 1) : parts).map(({ id, label }) => ({
        label,
        choices: { part: id },
      })),
    },
  ];
}
