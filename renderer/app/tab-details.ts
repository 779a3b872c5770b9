import type { ConnectionSummary, Tab } from '../../core/contract';
import { visibleName } from '../../core/display/visible-name';
import { filledParts, summarizeQuery } from '../../core/query';
import { pageScope } from '../state/pages';
import { isCollectionTab } from '../state/workspace';

const LONGEST_QUERY = 60;

/** Equal for tabs that would read the same. Undefined for those that have a name of their own. */
function sharedName(tab: Tab): string | undefined {
  if (tab.title) return undefined;
  if (isCollectionTab(tab)) return tab.target.collection;
  return pageScope(tab.target) === 'database' ? `$${tab.target.database}` : undefined;
}

/** What tells a tab from the others on a collection or a database of the same name. Empty if there are none. */
export function tabDetail(
  tab: Tab,
  tabs: readonly Tab[],
  connections: readonly ConnectionSummary[],
): string {
  const name = sharedName(tab);
  if (name === undefined) return '';
  const traits: ((other: Tab) => string)[] = [
    ({ target }) => connections.find(({ id }) => id === target.connectionId)?.name ?? '',
    ({ target }) => visibleName(target.database),
    ({ query }) =>
      filledParts(query).length > 0 ? summarizeQuery(query).slice(0, LONGEST_QUERY) : '',
  ];
  let alike = tabs.filter((other) => sharedName(other) === name);
  const details: string[] = [];
  for (const trait of traits) {
    if (alike.length === 1) break;
    const own = trait(tab);
    const same = alike.filter((other) => trait(other) === own);
    if (same.length < alike.length && own) details.push(own);
    alike = same;
  }
  if (alike.indexOf(tab) > 0) details.push(`${alike.indexOf(tab) + 1}`);
  return details.join(' · ');
}
