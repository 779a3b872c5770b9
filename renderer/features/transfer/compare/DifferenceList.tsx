import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useCallback, useState } from 'react';
import { decodeStored } from '../../../../core/bson';
import type {
  DifferencePage,
  DifferenceSelection,
  ListedDifference,
} from '../../../../core/contract';
import type { DifferenceKind } from '../../../../core/transfer';
import { call } from '../../../state/api';
import { useSettings } from '../../../state/settings';
import { useLoaded } from '../../../state/use-request';
import { IconButton, RetryButton } from '../../../ui/Button';
import { Checkbox } from '../../../ui/Controls';
import { EmptyState, ErrorState } from '../../../ui/Feedback';
import { formatCount } from '../../../ui/format';
import { DocumentText } from '../../../widgets/values/DocumentChanges';
import styles from './Compare.module.css';
import { FieldDifferences } from './FieldDifferences';
import { countSelected, isSelected, toggleOne } from './selection';

interface DifferenceListProps {
  readonly comparison: string;
  readonly pair: number;
  readonly kind: DifferenceKind;
  readonly total: number;
  /** Absent for the kind that cannot be synced. */
  readonly selection?: DifferenceSelection;
  readonly onSelect: (selection: DifferenceSelection) => void;
}

/** Up and Down move among the rows, as in any list. */
function moveFocus({ key, currentTarget }: KeyboardEvent<HTMLButtonElement>): void {
  const row = currentTarget.closest('li');
  const next =
    key === 'ArrowDown'
      ? row?.nextElementSibling
      : key === 'ArrowUp' && row?.previousElementSibling;
  if (next) next.querySelector('button')?.focus();
}

/** The differences of one kind, a page at a time, beside the one that is looked at. */
export function DifferenceList(props: DifferenceListProps): ReactNode {
  const { comparison, pair, kind, total, selection, onSelect } = props;
  const [starts, setStarts] = useState([{ from: 0, number: 1 }]);
  const [shownId, setShownId] = useState<number>();
  const { from, number } = starts.at(-1) ?? { from: 0, number: 1 };
  const load = useCallback(
    (signal: AbortSignal): Promise<DifferencePage> =>
      call('compare/page', { comparison, pair, kind, from }, { signal }),
    [comparison, pair, kind, from],
  );
  const { value: page, busy, error, reload } = useLoaded(load);
  if (error)
    return (
      <ErrorState error={error}>
        <RetryButton onClick={reload} />
      </ErrorState>
    );
  if (!page) return <EmptyState title="Reading the differences" />;
  const { differences, next } = page;
  const shown = differences.find(({ id }) => id === shownId) ?? differences[0];
  const nextNumber = number + differences.length;
  return (
    <div className={styles.split}>
      <div className={styles.keys}>
        <div className={`row ${styles.listBar}`}>
          {selection && (
            <Checkbox
              checked={countSelected(selection, total) === total}
              onChange={(all) => onSelect({ all, except: [] })}
            >
              All
            </Checkbox>
          )}
          <span className="grow" />
          <span className="caption">
            {formatCount(number)}–{formatCount(nextNumber - 1)}
          </span>
          <IconButton
            small
            icon={ChevronLeft}
            label="Previous page"
            disabled={starts.length === 1}
            onClick={() => setStarts(starts.slice(0, -1))}
          />
          <IconButton
            small
            icon={ChevronRight}
            label="Next page"
            disabled={next === undefined}
            onClick={() => busy || setStarts([...starts, { from: next ?? 0, number: nextNumber }])}
          />
        </div>
        <ul key={from} aria-label="Differences" className={styles.list}>
          {differences.map(({ id, key }) => (
            <li key={id} className="row" data-current={id === shown?.id}>
              {selection && (
                <Checkbox
                  aria-label={`Sync ${key}`}
                  tabIndex={id === shown?.id ? 0 : -1}
                  checked={isSelected(selection, id)}
                  onChange={() => onSelect(toggleOne(selection, id))}
                />
              )}
              <button
                type="button"
                className="truncate mono grow"
                aria-current={id === shown?.id}
                tabIndex={id === shown?.id ? 0 : -1}
                onFocus={() => setShownId(id)}
                onKeyDown={moveFocus}
              >
                {key}
              </button>
            </li>
          ))}
        </ul>
      </div>
      <section aria-label="Difference" tabIndex={0} className={styles.detail}>
        {shown && <DifferenceDetail difference={shown} isUnpaired={kind === 'unpaired'} />}
      </section>
    </div>
  );
}

interface DifferenceDetailProps {
  readonly difference: ListedDifference;
  readonly isUnpaired: boolean;
}

function DifferenceDetail({
  difference: { key, left, right },
  isUnpaired,
}: DifferenceDetailProps): ReactNode {
  const display = useSettings();
  if (left && right)
    return (
      <FieldDifferences
        label={`Fields of ${key}`}
        left={decodeStored(left)}
        right={decodeStored(right)}
      />
    );
  const document = left ?? right;
  return (
    <>
      {isUnpaired && (
        <p className={`caption ${styles.explanation}`}>
          On the {left ? 'left' : 'right'}. It has no single value for the key, or shares its key
          with another document, so it is never synced.
        </p>
      )}
      {document && <DocumentText label={`Document ${key}`} document={document} display={display} />}
    </>
  );
}
