import type { BsonValue } from '../../../core/bson';
import type { ServerCall } from '../../../core/codegen/server-call';
import type { CSharpReading } from '../../../core/csharp';
import { printValue } from '../../../core/syntax';
import type { UpdateCommand } from '../../../core/update';
import { showSection } from '../../state/screens';
import { useSettings } from '../../state/settings';
import { runQuery } from '../../state/tab/query-runs';
import { replaceCommand, replaceUpdate } from '../../state/tab/update';
import { updateTab } from '../../state/workspace';

/**
 * Undefined unless the code has both a filter and an update. Without a method, it updates one
 * document.
 */
function toUpdateCommand({
  method,
  filter,
  update,
  arrayFilters = [],
  upsert = false,
  sort,
  returnDocument,
  collation,
  hint,
}: CSharpReading): UpdateCommand | undefined {
  const own = method === 'updateMany' || method === 'findOneAndUpdate' ? method : 'updateOne';
  return (
    filter &&
    update && {
      method: own,
      filter,
      update,
      arrayFilters,
      upsert,
      sort,
      returnDocument,
      collation,
      hint,
    }
  );
}

/** What the code sends, where it is a whole query. */
export function toPreviewedQuery(
  reading: CSharpReading,
  place: Pick<ServerCall, 'database' | 'collection'>,
): ServerCall | undefined {
  const { filter, update, sort, projection, collation, hint, skip, limit, maxTimeMS } = reading;
  const command = toUpdateCommand(reading);
  if (command) return { ...place, kind: 'update', command };
  return filter && !update
    ? { ...place, kind: 'find', filter, sort, projection, collation, hint, skip, limit, maxTimeMS }
    : undefined;
}

/** Puts the code's query into the tab's builders. Nothing is written. */
export function applyReading(tabId: string, reading: CSharpReading): void {
  const {
    filter,
    update,
    arrayFilters,
    projection,
    sort,
    skip,
    limit,
    collation,
    hint,
    maxTimeMS,
  } = reading;
  if (update) {
    const command = toUpdateCommand(reading);
    if (command) replaceCommand(tabId, command);
    else replaceUpdate(tabId, update, arrayFilters);
    showSection(tabId, 'update');
    return;
  }
  const { uuidOrder } = useSettings.getState();
  const text = (value: BsonValue | number | undefined): string =>
    typeof value === 'object'
      ? printValue(value, 'shell', { indent: 0, uuidOrder })
      : `${value ?? ''}`;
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
