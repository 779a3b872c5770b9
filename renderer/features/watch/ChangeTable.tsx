import { type ReactNode, useMemo, useState } from 'react';
import { formatPath } from '../../../core/bson';
import { type DisplaySettings, formatDate } from '../../../core/display';
import { useSettings } from '../../state/settings';
import { type DataColumn, DataTable, LinkCell } from '../../ui/DataTable';
import { Badge, type Tone } from '../../ui/Feedback';
import { DetailsBelow } from '../../widgets/DetailsBelow';
import { ChangeList } from '../../widgets/values/ChangeList';
import { ValueText } from '../../widgets/values/Value';
import type { NumberedChange } from './use-changes';

const TONES: Readonly<Record<string, Tone>> = {
  insert: 'success',
  new: 'success',
  update: 'warning',
  replace: 'warning',
};
const FIELDS_IN_A_ROW = 3;

const changeKey = ({ number }: NumberedChange): string => `${number}`;

function Summary({
  change: { differences, isTooLarge },
  display,
}: {
  readonly change: NumberedChange;
  readonly display: DisplaySettings;
}): ReactNode {
  if (isTooLarge) return <span className="muted">Too large to show</span>;
  const shown = [...differences.slice(0, FIELDS_IN_A_ROW).entries()].map(
    ([position, { kind, path, before, after }]) => (
      <span key={position} style={{ marginRight: 14 }}>
        <code className="muted">{formatPath(path)} </code>
        {before && (
          <del>
            <ValueText value={before} display={display} maxLength={40} />
          </del>
        )}
        {before && after && ' → '}
        {after ? <ValueText value={after} display={display} maxLength={40} /> : !before && kind}
      </span>
    ),
  );
  const more = differences.length - shown.length;
  return (
    <>
      {shown}
      {more > 0 && <span className="muted">and {more} more</span>}
    </>
  );
}

function buildColumns(
  display: DisplaySettings,
  namesCollections: boolean,
  onChoose: (change: NumberedChange) => void,
): DataColumn<NumberedChange>[] {
  const time = ({ millis }: NumberedChange): string =>
    formatDate(BigInt(millis), { ...display, dateFormat: 'iso' }).slice(11, 19);
  return [
    {
      title: 'Time',
      width: 82,
      cell: (change) => <LinkCell onClick={() => onChoose(change)}>{time(change)}</LinkCell>,
    },
    {
      title: 'Change',
      width: 88,
      cell: ({ operation }) => <Badge tone={TONES[operation] ?? 'danger'}>{operation}</Badge>,
    },
    ...(namesCollections
      ? [{ title: 'Collection', width: 120, cell: ({ collection }: NumberedChange) => collection }]
      : []),
    {
      title: '_id',
      width: 200,
      cell: ({ id }) => id && <ValueText value={id} display={display} maxLength={40} />,
    },
    { title: 'Difference', cell: (change) => <Summary change={change} display={display} /> },
  ];
}

export function ChangeTable({
  changes,
  namesCollections,
}: {
  readonly changes: readonly NumberedChange[];
  readonly namesCollections: boolean;
}): ReactNode {
  const display = useSettings();
  const [chosen, setChosen] = useState<NumberedChange>();
  const columns = useMemo(
    () => buildColumns(display, namesCollections, setChosen),
    [display, namesCollections],
  );
  const details = chosen && (
    <div className="scroll stack" style={{ padding: '8px 12px' }} tabIndex={0}>
      <ChangeList changes={chosen.differences} display={display} most={200} />
      {/update|replace|delete/.test(chosen.operation) &&
        !chosen.differences.some(({ before }) => before) && (
          <p className="caption">
            The server gives old values only where the collection has changeStreamPreAndPostImages
            turned on.
          </p>
        )}
    </div>
  );
  return (
    <DetailsBelow
      title={chosen && `Change ${chosen.number}: ${chosen.operation} in ${chosen.collection}`}
      details={details}
      onClose={() => setChosen(undefined)}
    >
      <DataTable
        label="Changes"
        rows={changes}
        columns={columns}
        rowKey={changeKey}
        currentKey={chosen && changeKey(chosen)}
        onRowClick={setChosen}
      />
    </DetailsBelow>
  );
}
