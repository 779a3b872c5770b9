import { ChevronDown, ChevronUp, Search, X } from 'lucide-react';
import {
  type KeyboardEvent,
  type ReactNode,
  useCallback,
  useEffect,
  useRef,
  useState,
} from 'react';
import { type RawValue, rawDocument } from '../../../core/bson';
import { previewRaw } from '../../../core/display';
import { type PrintMode, printValue } from '../../../core/syntax';
import { useCommand } from '../../state/commands';
import { useResults } from '../../state/result-set';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { Button, IconButton } from '../../ui/Button';
import { TextInput } from '../../ui/Controls';
import { formatCount, plural } from '../../ui/format';
import { shorten } from './json/shorten';
import styles from './ResultsView.module.css';
import { type SelectedProps, shownCell } from './selected';
import {
  type CellPosition,
  focusRowsNear,
  getViewState,
  revealCell,
  useSelection,
} from './selection';

const TYPING_PAUSE_MS = 120;
const SLICE_MS = 12;
/** More of one value than this is not searched. */
const LONGEST_TEXT = 1_000_000;

interface FoundCells {
  readonly text: string;
  readonly cells: readonly CellPosition[];
  readonly searchedRows: number;
}

interface FindBarProps extends SelectedProps {
  /** Given while the JSON view is shown. */
  readonly jsonMode: PrintMode | undefined;
  readonly onClose: () => void;
}

const compareCells = (a: CellPosition, b: CellPosition): number =>
  a.row - b.row || a.column - b.column;

/** Finds text in the rows that are in memory, as they are shown, and steps through the matches. */
export function FindBar({ onClose, jsonMode, ...selected }: FindBarProps): ReactNode {
  const { results, actions, columns } = selected;
  const [text, setText] = useState('');
  const input = useRef<HTMLInputElement>(null);
  useCommand('findInRows', () => input.current?.select());
  const found = useFoundCells(selected, text, jsonMode);
  const { active } = useSelection(results);
  const cells = found?.text === text ? found.cells : [];
  const here = { row: active.row, column: columns ? active.column : 0 };
  const position = cells.findIndex((cell) => compareCells(cell, here) === 0);
  const step = (direction: 1 | -1, includesHere = false): void => {
    const isAhead = (cell: CellPosition): boolean =>
      compareCells(cell, here) * direction >= (includesHere ? 0 : 1);
    const next =
      direction > 0 ? (cells.find(isAhead) ?? cells[0]) : (cells.findLast(isAhead) ?? cells.at(-1));
    if (next) revealCell(results, next);
  };
  // biome-ignore lint/correctness/useExhaustiveDependencies: only new text moves the selection, and not new rows
  useEffect(() => step(1, true), [found?.text]);
  const close = (): void => {
    focusRowsNear(input.current);
    onClose();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Enter') step(event.shiftKey ? -1 : 1);
    else if (event.key === 'Escape') close();
    else return;
    event.preventDefault();
  };
  const matches =
    position < 0
      ? plural(cells.length, 'match', 'matches')
      : `${formatCount(position + 1)} of ${formatCount(cells.length)}`;
  return (
    <div className={`toolbar ${styles.findBar}`}>
      <Search />
      <TextInput
        small
        autoFocus
        ref={input}
        type="search"
        aria-label="Text in the loaded rows"
        placeholder="Find in the loaded rows"
        value={text}
        onChange={setText}
        onKeyDown={onKeyDown}
      />
      <IconButton
        small
        icon={ChevronUp}
        label="Previous match"
        keys="Shift+Enter"
        disabled={cells.length === 0}
        onClick={() => step(-1)}
      />
      <IconButton
        small
        icon={ChevronDown}
        label="Next match"
        keys="Enter"
        disabled={cells.length === 0}
        onClick={() => step(1)}
      />
      <span role="status" className="caption grow truncate">
        {text &&
          found?.text === text &&
          `${matches} in ${plural(found.searchedRows, 'loaded row')}`}
      </span>
      {actions.searchAll && text.trim() && (
        <Button small variant="quiet" onClick={() => actions.searchAll?.(text)}>
          Search the whole collection…
        </Button>
      )}
      <IconButton small icon={X} label="Close" keys="Esc" onClick={close} />
    </div>
  );
}

/** Searches in slices, so that typing goes on, and has the views mark what it finds. */
function useFoundCells(
  { results, actions: { pending }, columns }: SelectedProps,
  text: string,
  jsonMode: PrintMode | undefined,
): FoundCells | undefined {
  const version = useResults(results);
  const display = useSettings();
  const { value } = useLoaded(
    // biome-ignore lint/correctness/useExhaustiveDependencies: the version stands for the rows
    useCallback(
      async (signal): Promise<FoundCells> => {
        const wanted = text.toLowerCase();
        const indexes = wanted ? results.heldIndexes() : [];
        const cells: CellPosition[] = [];
        const { uuidOrder } = display;
        const has = (shown: string): boolean => shown.toLowerCase().includes(wanted);
        // The JSON view spells values its own way, and leaves out the end of a large document.
        const matches = (raw: RawValue): boolean =>
          has(previewRaw(raw, display, LONGEST_TEXT)) ||
          (jsonMode !== undefined && has(printValue(shorten(raw).value, jsonMode, { uuidOrder })));
        let sliceStart = performance.now();
        for (const row of indexes) {
          const document = results.row(row);
          const values = !document
            ? []
            : (columns?.map(({ path }) => shownCell({ pending }, document, path)) ?? [
                rawDocument(document),
              ]);
          for (const [column, raw] of values.entries())
            if (raw && matches(raw)) cells.push({ row, column });
          if (performance.now() - sliceStart < SLICE_MS) continue;
          await new Promise((resolve) => setTimeout(resolve));
          signal.throwIfAborted();
          sliceStart = performance.now();
        }
        return { text, cells, searchedRows: indexes.length };
      },
      [results, version, pending, columns, text, display, jsonMode],
    ),
    TYPING_PAUSE_MS,
  );
  useEffect(() => {
    const { found, foundText } = getViewState(results);
    const byRow = new Map<number, number[]>();
    for (const { row, column } of value?.cells ?? [])
      byRow.set(row, [...(byRow.get(row) ?? []), column]);
    found.setState(byRow, true);
    foundText.setState(value?.text ?? '', true);
    return () => {
      found.setState(new Map(), true);
      foundText.setState('', true);
    };
  }, [results, value]);
  return value;
}
