import type { Tab } from '../../../core/contract';
import {
  EMPTY_UPDATE,
  rereadUpdate,
  type UpdateForm,
  type UpdateModel,
  updateText,
} from '../../../core/update';
import { changeForm } from '../../state/tab/update';
import { type Draft, type DraftKind, useDraft } from '../../widgets/builder/use-draft';

/** A draft has one text, so the update's two travel as JSON. */
const UPDATES: DraftKind<UpdateModel> = {
  empty: () => EMPTY_UPDATE,
  write: (model, settings) => JSON.stringify(updateText(model, settings)),
  read: (text, earlier, settings) => rereadUpdate(JSON.parse(text), earlier, settings),
};

export function useUpdateDraft(tab: Tab, { update, arrayFilters }: UpdateForm): Draft<UpdateModel> {
  return useDraft(
    UPDATES,
    JSON.stringify({ update, arrayFilters }),
    tab.texts.updateRows,
    (text, updateRows) => changeForm(tab.id, JSON.parse(text), { updateRows }),
  );
}
