import { decodeStored, splitDocuments } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { toEditableStage } from '../../../core/pipeline';
import { call } from '../api';
import { showSection } from '../screens';
import { useSettings } from '../settings';
import { openTab, setTabText } from '../workspace';
import { replaceStages } from './pipeline';
import { printFilter } from './query';

/** The key of a tab's text that names the view whose pipeline the tab holds. */
export const EDITED_VIEW = 'pipeline.editedView';

/** Opens a view's pipeline in a new tab, on the collection that the view reads. */
export async function editViewPipeline(view: Target): Promise<void> {
  const { viewOn, stages, collation } = await call('views/get', view);
  const { uuidOrder } = useSettings.getState();
  const id = openTab({ ...view, collection: viewOn }, { another: true });
  const editable = splitDocuments(stages).map((stage) =>
    toEditableStage(decodeStored(stage), uuidOrder),
  );
  replaceStages(id, editable, '', collation && { collation: printFilter(decodeStored(collation)) });
  setTabText(id, EDITED_VIEW, view.collection);
  showSection(id, 'aggregate');
}
