import {
  type BsonType,
  decodeStoredRaw,
  formatPath,
  type Path,
  type RawValue,
  rawChildren,
  rawDocument,
  TYPE_LABELS,
} from '../../../core/bson';
import type { ColumnLayout } from '../../../core/contract';
import { type DisplaySettings, previewRaw } from '../../../core/display';
import { meantText } from '../../../core/meanings/convert';
import { type MeaningFinder, meaningForType } from '../../../core/meanings/meaning';

export interface ResultColumn {
  readonly key: string;
  readonly path: Path;
  readonly title: string;
  readonly types: readonly BsonType[];
  readonly width: number;
  readonly pinned: boolean;
  readonly hidden: boolean;
  /** From the grid's left edge, the row numbers included. */
  readonly left: number;
}

interface FoundField {
  readonly path: Path;
  readonly key: string;
  readonly types: Set<BsonType>;
  readonly children: Map<string, FoundField>;
  /** Whether some row holds a plain value here, which expanding the column would hide. */
  hasScalar: boolean;
  longest: number;
  measured: number;
}

export const GUTTER_WIDTH = 60;
export const MIN_COLUMN_WIDTH = 56;
export const MOST_COLUMNS = 2000;
const MOST_ARRAY_COLUMNS = 20;
const VALUES_MEASURED = 30;
const WIDEST_VALUE = 38;
/** A guess, since the text is not known yet. */
const DECRYPTED_LENGTH = 22;
/** Leaves room for the header's mark of a meaning. */
const MARK_LENGTH = 12;
const CHARACTER_WIDTH = 7.2;

export const columnKey = (path: Path): string => JSON.stringify(path);
export const isContainer = (type: BsonType): boolean => type === 'document' || type === 'array';

const newFoundField = (path: Path): FoundField => ({
  path,
  key: columnKey(path),
  types: new Set(),
  children: new Map(),
  hasScalar: false,
  longest: 0,
  measured: 0,
});

/** Collects the columns of rows as they arrive. It looks only inside fields that are expanded. */
export class ColumnFinder {
  /** Grows whenever a column or a type is found. */
  revision = 0;
  /** Some fields got no column, because there are too many. */
  hasMore = false;
  private readonly root = newFoundField([]);
  private readonly seen = new WeakSet<object>();
  private readonly expanded: ReadonlySet<string>;
  private count = 0;

  constructor(
    expanded: readonly string[],
    private readonly display: DisplaySettings,
    private readonly meaningAt?: MeaningFinder,
  ) {
    this.expanded = new Set(expanded);
  }

  /** `batch` identifies the rows, so that each is looked at once. */
  add(batch: object, rows: readonly Uint8Array[]): void {
    if (this.seen.has(batch)) return;
    this.seen.add(batch);
    for (const row of rows) this.visit(this.root, rawDocument(row));
  }

  /** In the order shown, hidden ones included. */
  columns(layout: ColumnLayout): ResultColumn[] {
    const flatten = (found: FoundField): FoundField[] =>
      [...found.children.values()].flatMap((child) =>
        child.children.size === 0
          ? [child]
          : [...(child.hasScalar ? [child] : []), ...flatten(child)],
      );
    const ranks = new Map(layout.order.map((key, index) => [key, index]));
    // A column that the user has not moved is ordered like its nearest enclosing field.
    const rank = (path: Path): number =>
      path.length === 0 ? ranks.size : (ranks.get(columnKey(path)) ?? rank(path.slice(0, -1)));
    const pinned = new Set(layout.pinned);
    const hidden = new Set(layout.hidden);
    let left = GUTTER_WIDTH;
    return flatten(this.root)
      .map((found) => ({ found, rank: rank(found.path), pinned: pinned.has(found.key) }))
      .sort((a, b) => Number(b.pinned) - Number(a.pinned) || a.rank - b.rank)
      .map(({ found: { key, path, types, longest }, pinned }) => {
        const title = formatPath(path);
        const fitted = Math.max(
          longest * CHARACTER_WIDTH + 20,
          Math.min(title.length, WIDEST_VALUE) * 7 + 40,
          Math.min(
            [...types].reduce((width, type) => width + TYPE_LABELS[type].length * 6 + 10, 12),
            170,
          ),
          84,
        );
        const width = layout.widths[key] ?? Math.ceil(fitted);
        const column = {
          key,
          path,
          title,
          types: [...types],
          width,
          pinned,
          left,
          hidden: hidden.has(key),
        };
        if (!column.hidden) left += width;
        return column;
      });
  }

  private measure(raw: RawValue, path: Path): number {
    const meaning = meaningForType(this.meaningAt?.(path), raw.type);
    if (meaning?.kind === 'encrypted') return DECRYPTED_LENGTH;
    const meant = meaning && meantText(decodeStoredRaw(raw), meaning, this.display);
    return meant
      ? Math.max(MARK_LENGTH, Math.min(meant.length, WIDEST_VALUE))
      : previewRaw(raw, this.display, WIDEST_VALUE).length;
  }

  private visit(parent: FoundField, container: RawValue): void {
    const isArray = container.type === 'array';
    for (const field of rawChildren(container, isArray ? MOST_ARRAY_COLUMNS : MOST_COLUMNS + 1)) {
      let found = parent.children.get(field.name);
      if (!found) {
        this.hasMore ||= this.count++ >= MOST_COLUMNS;
        if (this.hasMore) continue;
        found = newFoundField([...parent.path, isArray ? Number(field.name) : field.name]);
        parent.children.set(field.name, found);
      }
      if (!found.types.has(field.type)) this.revision++;
      found.types.add(field.type);
      if (found.measured++ < VALUES_MEASURED && found.longest < WIDEST_VALUE) {
        found.longest = Math.max(found.longest, this.measure(field, found.path));
      }
      if (!isContainer(field.type)) found.hasScalar = true;
      else if (this.expanded.has(found.key)) this.visit(found, field);
    }
  }
}
