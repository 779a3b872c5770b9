import { useMemo } from 'react';
import type { Tab } from '../../../core/contract';
import {
  type FilterModel,
  type FilterSketch,
  filterText,
  newGroup,
  rereadFilter,
  sketchFilter,
} from '../../../core/filter';
import { updateTab } from '../../state/workspace';
import { type BuilderCodec, type BuilderState, useBuilderState } from './use-builder-state';

export type FilterState = BuilderState<FilterModel> & FilterSketch;

const FILTERS: BuilderCodec<FilterModel> = {
  empty: newGroup,
  write: filterText,
  read: rereadFilter,
};

export function useFilter(
  text: string,
  stored: string | undefined,
  onChange: (text: string, stored: string) => void,
): FilterState {
  const draft = useBuilderState(FILTERS, text, stored, onChange);
  return { ...draft, ...useMemo(() => sketchFilter(draft.model), [draft.model]) };
}

/** The rows of the tab's own filter, which its sections share. */
export const useTabFilter = ({ id, query, texts }: Tab): FilterState =>
  useFilter(query.filter, texts.filterRows, (filter, filterRows) =>
    updateTab(id, (tab) => ({
      query: { ...tab.query, filter },
      texts: { ...tab.texts, filterRows },
    })),
  );
