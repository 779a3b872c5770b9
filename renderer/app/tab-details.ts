import type { ConnectionSummary, Tab } from '../../core/contract';
import { visibleName } from '../../core/display/visible-name';
import { filledParts, summarizeQuery } from '../../core/query';
import { isCollectionTab } from '../state/workspace';

const LONGEST_QUERY = 60;

/** What tells a tab from the others that show a collection of the same name. Empty if there are none. */
export function tabDetail(
  tab: Tab,
  tabs: readonly Tab[],
  connections: readonly ConnectionSummary[],
): string {
  const isNamedByCollection = (other: Tab): boolean => !other.title && isCollectionTab(other);
  if (!isNamedByCollection(tab)) return '';
  const traits: ((other: Tab) => string)[] = [
    ({ target }) => connections.find(({ id }) => id === target.connectionId)?.name ?? '',
    ({ target }) => visibleName(target.database),
    ({ query }) =>
      filledParts(query).length > 0 ? summarizeQuery(query).slice(0, LONGEST_QUERY) : '',
  ];
  let alike = tabs.filter(
    (other) => isNamedByCollection(other) && other.target.collection === tab.target.collection,
  );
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
