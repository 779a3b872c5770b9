import { useCallback, useReducer, useRef } from 'react';
import type { DisplaySettings } from '../../../core/display';
import { errorMessage } from '../../../core/errors';
import type { BaseRow } from '../../../core/filter';
import { logged } from '../../state/log';
import { useSettings } from '../../state/settings';

/** Converts between a builder's rows and its text. */
export interface BuilderCodec<Model> {
  empty(): Model;
  write(model: Model, settings: DisplaySettings): string;
  /** Throws when the text does not parse. */
  read(text: string, earlier: Model, settings: DisplaySettings): Model;
}

export interface BuilderState<Model> {
  readonly model: Model;
  /** Why the text cannot be read. The rows are then the last that could. */
  readonly stale?: string;
  change(model: Model): void;
}

/** Rows, and the text that they stand for. */
interface RowsWithText<Model> {
  readonly text?: string;
  readonly model: Model;
  readonly stale?: string;
}

const STORED_VERSION = 1;

function restoreRows<Model>(
  kind: BuilderCodec<Model>,
  stored: string | undefined,
): RowsWithText<Model> {
  try {
    const { version, text, model } = JSON.parse(stored ?? '{}');
    if (version !== STORED_VERSION) return { model: kind.empty() };
    // Rows that cannot be written throw here, and not in the middle of drawing them.
    kind.write(model, useSettings.getState());
    return { text, model };
  } catch (error) {
    logged('restore the builder rows')(error);
    // Nothing is lost, because the rows are rebuilt from the text.
    return { model: kind.empty() };
  }
}

/**
 * Keeps rows in step with a text. What text cannot hold, the rows that are off or unfinished, goes
 * to `onChange` as a second string: store that, and pass it back as `stored`.
 */
export function useBuilderState<Model>(
  kind: BuilderCodec<Model>,
  text: string,
  stored: string | undefined,
  onChange: (text: string, stored: string) => void,
): BuilderState<Model> {
  const pair = useRef<RowsWithText<Model>>(undefined);
  const known = useRef({ given: stored, written: stored });
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  // Stored rows that this builder has not just written were put back from outside, as by Undo.
  const isPutBack = stored !== known.current.given && stored !== known.current.written;
  if (!pair.current || isPutBack) {
    pair.current = restoreRows(kind, stored);
    known.current.written = stored;
  }
  known.current.given = stored;
  if (pair.current.text !== text) {
    const { model } = pair.current;
    try {
      pair.current = { text, model: kind.read(text, model, useSettings.getState()) };
    } catch (error) {
      pair.current = { text, model, stale: errorMessage(error) };
    }
  }
  const change = useStableEdit(undefined, (model: Model) => {
    const next = { text: kind.write(model, useSettings.getState()), model };
    pair.current = next;
    const written = JSON.stringify({ version: STORED_VERSION, ...next });
    known.current.written = written;
    onChange(next.text, written);
    redraw();
  });
  return {
    model: pair.current.model,
    stale: pair.current.stale,
    change: useCallback((model) => change(() => model), [change]),
  };
}

/**
 * Returns a function that edits the latest value. Its identity is stable, so memoised rows are not
 * drawn again.
 */
export function useStableEdit<Value, Result = Value>(
  value: Value,
  onChange: (result: Result) => void,
): (change: (value: Value) => Result) => void {
  const latest = useRef({ value, onChange });
  latest.current = { value, onChange };
  return useCallback((change) => latest.current.onChange(change(latest.current.value)), []);
}

/**
 * An empty builder shows one blank row to start in. That row joins the model only once it is
 * touched, so it blocks nothing.
 */
export function useStarterRow<Model extends { readonly rows: readonly BaseRow[] }>(
  model: Model,
  onChange: (model: Model) => void,
  newRow: () => Model['rows'][number],
): readonly [Model, (model: Model) => void] {
  const starter = useRef<BaseRow>(undefined);
  if (model.rows.length > 0) {
    starter.current = undefined;
    return [model, onChange];
  }
  starter.current ??= newRow();
  const blank = starter.current;
  return [
    { ...model, rows: [blank] },
    (next) => onChange({ ...next, rows: next.rows.filter((row) => row !== blank) }),
  ];
}
