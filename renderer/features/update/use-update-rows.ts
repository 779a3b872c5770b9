import type { Tab } from '../../../core/contract';
import {
  EMPTY_UPDATE,
  rereadUpdate,
  type UpdateForm,
  type UpdateModel,
  updateText,
} from '../../../core/update';
import { changeForm } from '../../state/tab/update';
import {
  type BuilderCodec,
  type BuilderState,
  useBuilderState,
} from '../../widgets/builder/use-builder-state';

/** The builder tracks one text, so the update and its array filters are combined as JSON. */
const UPDATES: BuilderCodec<UpdateModel> = {
  empty: () => EMPTY_UPDATE,
  write: (model, settings) => JSON.stringify(updateText(model, settings)),
  read: (text, earlier, settings) => rereadUpdate(JSON.parse(text), earlier, settings),
};

export function useUpdateRows(
  tab: Tab,
  { update, arrayFilters }: UpdateForm,
): BuilderState<UpdateModel> {
  return useBuilderState(
    UPDATES,
    JSON.stringify({ update, arrayFilters }),
    tab.texts.updateRows,
    (text, updateRows) => changeForm(tab.id, JSON.parse(text), { updateRows }),
  );
}
