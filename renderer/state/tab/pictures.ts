import { decodeStored } from '../../../core/bson';
import type { FindQuery, Target } from '../../../core/contract';
import { queryAsPipeline } from '../../../core/pipeline/from-query';
import { narrowFilter } from '../../../core/query';
import type { PicturedResults } from '../screens';
import { showSection } from '../screens';
import { getTab } from '../workspace';
import { compiledQuery, setFilter } from './query';
import { runQuery } from './query-runs';

/** A tab's query, for a chart or a map. What is picked there narrows the tab's filter. */
export const picturedQuery = (
  tabId: string,
  target: Target,
  query: FindQuery,
): PicturedResults => ({
  target,
  pipeline: queryAsPipeline(query),
  onNarrow(conditions, loosen = (filter) => filter): void {
    const text = getTab(tabId)?.query;
    // The parsed text knows which of its dates are relative.
    const filter = (text && compiledQuery(text).filter) ?? decodeStored(query.filter);
    setFilter(
      tabId,
      conditions.reduce((all, { name, value }) => narrowFilter(all, name, value), loosen(filter)),
    );
    showSection(tabId, 'documents');
    runQuery(tabId);
  },
});
