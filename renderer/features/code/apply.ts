import { type BsonValue, bsonArray } from '../../../core/bson';
import { pipelineOptions, toUpdateCommand } from '../../../core/csharp/command';
import type { CSharpOperation } from '../../../core/csharp/values/meaning';
import { printPipelineOptions, stagesFromText } from '../../../core/pipeline';
import { printValue } from '../../../core/syntax';
import { showSection } from '../../state/screens';
import { useSettings } from '../../state/settings';
import { replaceStages } from '../../state/tab/pipeline';
import { runQuery } from '../../state/tab/query-runs';
import { replaceCommand, replaceUpdate } from '../../state/tab/update';
import { updateTab } from '../../state/workspace';

/** Puts the code's query into the tab's builders. Nothing is written. */
export function applyReading(tabId: string, reading: CSharpOperation): void {
  const {
    filter,
    update,
    arrayFilters,
    pipeline,
    projection,
    sort,
    skip,
    limit,
    collation,
    hint,
    maxTimeMS,
  } = reading;
  const { uuidOrder } = useSettings.getState();
  const text = (value: BsonValue | number | undefined): string =>
    typeof value === 'object'
      ? printValue(value, 'shell', { indent: 0, uuidOrder })
      : `${value ?? ''}`;
  if (pipeline) {
    const stages = stagesFromText(text(bsonArray(pipeline)), [], uuidOrder);
    replaceStages(
      tabId,
      stages,
      'The C# replaced the stages.',
      printPipelineOptions(pipelineOptions(reading), uuidOrder),
    );
    showSection(tabId, 'aggregate');
    return;
  }
  if (update) {
    const command = toUpdateCommand(reading);
    if (command) replaceCommand(tabId, command);
    else replaceUpdate(tabId, update, arrayFilters);
    showSection(tabId, 'update');
    return;
  }
  const options = {
    projection: text(projection),
    sort: text(sort),
    skip: text(skip),
    limit: text(limit),
    collation: text(collation),
    hint: text(hint),
    maxTimeMS: text(maxTimeMS),
  };
  updateTab(tabId, {
    section: 'documents',
    builderOpen: true,
    optionsOpen: Object.values(options).some(Boolean),
    query: { filter: text(filter), ...options },
  });
  runQuery(tabId);
}
