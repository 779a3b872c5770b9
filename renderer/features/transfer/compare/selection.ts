/** Which differences a sync takes. At first that is all of them. */

import type { ComparedPair, DifferenceSelection, SyncChoice } from '../../../../core/contract';

const SYNCED_KINDS = ['different', 'left', 'right'] as const;

export function chooseWhole(pair: number, all: boolean): SyncChoice {
  const selection = { all, except: [] };
  return { pair, different: selection, left: selection, right: selection, structure: all };
}

export const isSelected = ({ all, except }: DifferenceSelection, id: number): boolean =>
  all !== except.includes(id);

export const toggleOne = (
  { all, except }: DifferenceSelection,
  id: number,
): DifferenceSelection => ({
  all,
  except: except.includes(id) ? except.filter((other) => other !== id) : [...except, id],
});

export const countSelected = ({ all, except }: DifferenceSelection, total: number): number =>
  all ? total - except.length : except.length;

/** A collection that only one side has is a difference by itself, even when it is empty. */
export const countStructure = ({ structure, absent }: ComparedPair): number =>
  structure.length + (absent ? 1 : 0);

export const countChosen = (pair: ComparedPair, choice: SyncChoice): number =>
  SYNCED_KINDS.reduce(
    (sum, kind) => sum + countSelected(choice[kind], pair.counts[kind]),
    choice.structure ? countStructure(pair) : 0,
  );

export const countDifferences = (pair: ComparedPair): number =>
  countChosen(pair, chooseWhole(0, true));
