import { Unlink, Workflow } from 'lucide-react';
import { asItems, decodeStored, doc, getAt, getField } from '../../../core/bson';
import { numberIn } from '../../../core/filter/codecs';
import { toEditableStage } from '../../../core/pipeline';
import {
  brokenReferenceStages,
  type CollectionLink,
  lookupStages,
} from '../../../core/pipeline/links';
import { filterOnValues } from '../../../core/query/references';
import { reportError } from '../../state/api';
import { runJob } from '../../state/jobs';
import type { DatabasePlace } from '../../state/pages';
import { showSection } from '../../state/screens';
import { readPipelineRows } from '../../state/seek-rows';
import { showFilter } from '../../state/tab/navigation';
import { changeStages } from '../../state/tab/pipeline';
import { openTab } from '../../state/workspace';
import { formatCount, plural } from '../../ui/format';
import { type MenuEntry, showToast } from '../../ui/overlays';

function startLookup(place: DatabasePlace, link: CollectionLink): void {
  const id = openTab({ ...place, collection: link.from }, { another: true });
  changeStages(id, () => lookupStages(link).map((stage) => toEditableStage(stage)));
  showSection(id, 'aggregate');
}

async function countBroken(place: DatabasePlace, link: CollectionLink): Promise<void> {
  const { from, path, to } = link;
  const target = { ...place, collection: from };
  const pipeline = { stages: brokenReferenceStages(link), options: doc({ allowDiskUse: true }) };
  const job = { key: `broken ${JSON.stringify([place, link])}`, label: `Checking ${from}.${path}` };
  const { rows } = await runJob(job, ({ signal = new AbortController().signal }) =>
    readPipelineRows(target, pipeline, signal),
  );
  const result = rows[0] ? decodeStored(rows[0]) : doc({});
  const total = (name: string): number => numberIn(getAt(result, ['totals', 0, name])) ?? 0;
  const examples = asItems(getField(result, 'examples')).flatMap(
    (example) => (example.type === 'document' && getField(example, '_id')) || [],
  );
  if (examples.length === 0) {
    showToast({
      tone: 'success',
      message: `Every ${path} in ${from} leads to a document in ${to}.`,
    });
    return;
  }
  showToast({
    tone: 'warning',
    message: `${from}.${path} has ${plural(total('references'), 'broken reference')}.`,
    hint: `${to} lacks ${plural(total('ids'), 'id')}.${examples.length < total('ids') ? ` The button shows the documents for ${formatCount(examples.length)} of them.` : ''}`,
    action: {
      label: 'Show them',
      run: () =>
        showFilter(openTab(target, { another: true }), target, filterOnValues(path, examples)),
    },
  });
}

export function linkMenu(place: DatabasePlace, link: CollectionLink): MenuEntry[] {
  const disabled = link.mismatch === 'uuid';
  return [
    {
      label: `Join ${link.to} with $lookup`,
      icon: Workflow,
      disabled,
      run: () => startLookup(place, link),
    },
    {
      label: 'Count the broken references',
      icon: Unlink,
      disabled,
      run: () => void countBroken(place, link).catch(reportError),
    },
    disabled && {
      label: 'One side holds the UUID as text, which the server cannot join.',
      disabled,
    },
  ];
}
