import {
  asItems,
  type BsonDocument,
  decodeStored,
  documentFromFields,
  getField,
} from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { printPipelineOptions, toEditableStage } from '../../../core/pipeline';
import { EMPTY_QUERY, filledParts, QUERY_PARTS } from '../../../core/query';
import { printForInput } from '../../../core/syntax';
import { showDialog } from '../../state/screens';
import { useSettings } from '../../state/settings';
import { replaceStages } from '../../state/tab/pipeline';
import { compiledQuery } from '../../state/tab/query';
import { runQuery } from '../../state/tab/query-runs';
import { openTab, updateTab } from '../../state/workspace';

function openPipeline(tabId: string, target: Target, query: BsonDocument): void {
  const { uuidOrder } = useSettings.getState();
  const stages = asItems(getField(query, 'pipeline')).filter((stage) => stage.type === 'document');
  const options = documentFromFields(query.fields.filter(({ name }) => name !== 'pipeline'));
  replaceStages(
    tabId,
    stages.map((stage) => toEditableStage(stage, uuidOrder)),
    '',
    printPipelineOptions(options, uuidOrder),
  );
  updateTab(tabId, { section: 'aggregate' });
  void showDialog('explain', { target, explained: { stages, options } });
}

/** Opens a recorded query in a new tab, with Explain in front. Of a write, only the filter is opened. */
export function openSlowQuery(target: Target, bytes: Uint8Array): void {
  const recorded = decodeStored(bytes);
  const tabId = openTab(target, { another: true });
  if (getField(recorded, 'pipeline')) {
    openPipeline(tabId, target, recorded);
    return;
  }
  const text = { ...EMPTY_QUERY };
  for (const part of QUERY_PARTS) {
    const value = getField(recorded, part);
    const isCount = value && 'value' in value && (part === 'skip' || part === 'limit');
    if (value)
      text[part] = isCount
        ? `${Math.abs(Number(value.value))}`
        : printForInput(value, useSettings.getState());
  }
  updateTab(tabId, {
    query: text,
    builderOpen: true,
    optionsOpen: filledParts(text).some((part) => part !== 'filter'),
  });
  runQuery(tabId);
  const { query } = compiledQuery(text);
  if (query) void showDialog('explain', { target, explained: { query } });
}
