import { type ReactNode, useCallback, useState } from 'react';
import { decodeStored, doc, formatPath, type Path, TYPE_LABELS } from '../../../../core/bson';
import { previewValue } from '../../../../core/display';
import { readValueCount, type ValueCount, valueCountStages } from '../../../../core/pipeline';
import { decodeFindQuery } from '../../../../core/query/find-query';
import { readPipelineRows } from '../../../state/seek-rows';
import { useSettings } from '../../../state/settings';
import type { QueryRun } from '../../../state/tab/run-store';
import { useLoaded } from '../../../state/use-request';
import { Dialog } from '../../../ui/Dialog';
import { formatCount, plural } from '../../../ui/format';
import { PickList } from '../../../ui/PickList';
import { Planned } from '../../../widgets/Planned';
import { ValueText } from '../../../widgets/values/Value';
import { narrowTo } from '../row-actions';

const MOST_VALUES = 1000;
const MOST_SHOWN = 200;
const LONGEST_SEARCHED = 1000;

interface DistinctDialogProps {
  readonly tabId: string;
  readonly run: QueryRun;
  readonly path: Path;
  readonly onClose: () => void;
}

export function DistinctDialog({
  tabId,
  run: { target, query },
  path,
  onClose,
}: DistinctDialogProps): ReactNode {
  const counting = useLoaded(
    useCallback(
      async (signal) => {
        const { filter, collation, hint, maxTimeMS } = decodeFindQuery(query);
        const stages = valueCountStages(path, filter, MOST_VALUES + 1);
        const options = doc({ allowDiskUse: true, collation, hint, maxTimeMS });
        const { rows } = await readPipelineRows(target, { stages, options }, signal);
        return rows.map((row) => readValueCount(decodeStored(row)));
      },
      [target, query, path],
    ),
  );
  const pick = ({ value }: ValueCount): void => {
    onClose();
    narrowTo(tabId, path, value, false);
  };
  return (
    <Dialog title={`Values of ${formatPath(path)}`} width={520} onClose={onClose}>
      <Planned plan={counting} waiting="Counting in all documents that match the filter">
        {(counts) => <ValueList counts={counts} onPick={pick} />}
      </Planned>
    </Dialog>
  );
}

interface ValueListProps {
  readonly counts: readonly ValueCount[];
  readonly onPick: (count: ValueCount) => void;
}

function ValueList({ counts, onPick }: ValueListProps): ReactNode {
  const display = useSettings();
  const [text, setText] = useState('');
  const wanted = text.toLowerCase();
  const matching = [...counts.slice(0, MOST_VALUES).entries()].filter(([, { value }]) =>
    (value ? previewValue(value, display, LONGEST_SEARCHED) : 'missing')
      .toLowerCase()
      .includes(wanted),
  );
  const entries = matching.slice(0, MOST_SHOWN).map(([position, counted]) => ({
    key: `${position}`,
    run: () => onPick(counted),
    content: (
      <>
        <span className="grow truncate" title={counted.value && TYPE_LABELS[counted.value.type]}>
          {counted.value ? (
            <ValueText value={counted.value} display={display} />
          ) : (
            <i className="muted">missing</i>
          )}
        </span>
        <span className="caption">{formatCount(counted.count)}</span>
      </>
    ),
  }));
  const amount =
    counts.length > MOST_VALUES
      ? `The ${formatCount(MOST_VALUES)} most frequent values`
      : plural(counts.length, 'value');
  return (
    <>
      <p className="caption">
        {amount} in all documents that match the filter. Choose one to filter by it.
        {matching.length > MOST_SHOWN &&
          ` The first ${MOST_SHOWN} are listed. Type to find the others.`}
      </p>
      <PickList
        label="Search the values"
        search={{ text, placeholder: 'Search the values', onChange: setText }}
        groups={{ '': entries }}
        empty="No such value."
      />
    </>
  );
}
