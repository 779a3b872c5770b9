import {
  decodeStored,
  decodeStoredRaw,
  doc,
  encode,
  formatPath,
  type Path,
  rawDocument,
  rawGet,
} from '../../../../core/bson';
import type { ReferencedDocuments, ReferenceMatch, Tab } from '../../../../core/contract';
import { call, reportError } from '../../../state/api';
import { runJob } from '../../../state/jobs';
import { showFilter } from '../../../state/tab/navigation';
import { sameTarget } from '../../../state/target';
import { getTab } from '../../../state/workspace';
import { plural } from '../../../ui/format';
import { openDialog, showToast } from '../../../ui/overlays';
import { ReferrersDialog } from './ReferrersDialog';
import { TargetDialog } from './TargetDialog';

function showMatch({ id, target }: Tab, { database, collection, filter }: ReferenceMatch): void {
  showFilter(id, { connectionId: target.connectionId, database, collection }, decodeStored(filter));
}

function reportNoMatch(field: string, { danglingIn, unsearched }: ReferencedDocuments): void {
  showToast({
    tone: 'warning',
    message: danglingIn
      ? `${field} seems to refer to ${danglingIn}, but no document there has this id.`
      : `No document was found that ${field} refers to.`,
    hint:
      unsearched > 0
        ? `The database is large, so the search left out ${plural(unsearched, 'collection')}.`
        : 'Docent looks only where an index can answer.',
  });
}

/** Shows the documents that a value refers to, in the same tab. It asks only when it is not sure. */
export async function followReference(
  tab: Tab,
  document: Uint8Array,
  at: Path,
  everywhere = false,
): Promise<void> {
  const { id, target } = tab;
  const raw = rawGet(rawDocument(document), at);
  if (!raw) return;
  const path = at.filter((step) => typeof step === 'string').join('.');
  const value = encode(doc({ value: decodeStoredRaw(raw) }));
  const found = await runJob(
    { key: `follow ${id}`, label: `Following ${formatPath(at)}` },
    (watch) => call('references/find', { ...target, path, value, everywhere }, watch),
  );
  const now = getTab(id);
  if (!now || !sameTarget(now.target, target)) return;
  if (found.matches.length === 0) return reportNoMatch(formatPath(at), found);
  const match = found.isSure
    ? found.matches[0]
    : await openDialog<ReferenceMatch>((close) => (
        <TargetDialog path={path} database={target.database} found={found} onClose={close} />
      ));
  if (!match) return;
  showMatch(tab, match);
  const { database, collection, field } = match;
  call('references/remember', { target, path, to: { database, collection, field } }).catch(
    reportError,
  );
}

export async function showReferrers(tab: Tab, document: Uint8Array): Promise<void> {
  const match = await openDialog<ReferenceMatch>((close) => (
    <ReferrersDialog target={tab.target} document={document} onClose={close} />
  ));
  if (match) showMatch(tab, match);
}
