import { type Path, type RawValue, rawChildren, rawDocument, rawGet } from '../../../../core/bson';
import type { ResultSet } from '../../../state/result-set';
import { columnKey, isContainer } from '../columns';

/** One line of the tree. A document's own line has an empty path. */
export interface OutlineLine {
  readonly row: number;
  readonly path: Path;
  /** Undefined while the row is being read again. */
  readonly raw: RawValue | undefined;
  readonly expanded?: boolean;
  /** This line stands for the children of `path` that are not listed yet. */
  readonly more?: true;
  /**
   * Set for a field whose name repeats an earlier one, and for its children. Its path would find
   * the earlier field.
   */
  readonly repeated?: boolean;
}

const CHILDREN_AT_ONCE = 500;
/** Expand all stops after about this many lines, so that it never holds up the window. */
const MOST_LINES_AT_ONCE = 30_000;

interface OpenDocument {
  /** How many children each expanded path lists. */
  readonly limits: Map<string, number>;
  document: Uint8Array;
  lines: OutlineLine[];
}

/** Maps line numbers to documents and fields. Only expanded documents cost anything. */
export class Outline {
  private readonly open = new Map<number, OpenDocument>();
  private rows: number[] = [];
  private removedRows = 0;

  constructor(private readonly results: ResultSet) {}

  /** Follows saves and deletes. Call it before reading lines. */
  refresh(): void {
    if (this.removedRows !== this.results.removedCount) this.collapseAll();
    this.removedRows = this.results.removedCount;
    for (const [row, entry] of this.open) {
      const document = this.results.row(row);
      if (document && document !== entry.document)
        this.rebuild(row, Object.assign(entry, { document }));
    }
  }

  get count(): number {
    return this.rows.reduce(
      (count, row) => count + this.linesUnder(row).length,
      this.results.length,
    );
  }

  line(index: number): OutlineLine {
    let row = index;
    for (const openRow of this.rows) {
      if (row <= openRow) break;
      const lines = this.linesUnder(openRow);
      const inside = lines[row - openRow - 1];
      if (inside) return inside;
      row -= lines.length;
    }
    const document = this.results.row(row);
    return { row, path: [], raw: document && rawDocument(document), expanded: this.open.has(row) };
  }

  toggle({ row, path, more }: Pick<OutlineLine, 'row' | 'path' | 'more'>): void {
    const document = this.results.row(row);
    if (!document) return;
    const entry = this.open.get(row) ?? { limits: new Map<string, number>(), document, lines: [] };
    const key = columnKey(path);
    const limit = entry.limits.get(key);
    if (limit === undefined || more) entry.limits.set(key, limit ? limit * 4 : CHILDREN_AT_ONCE);
    else entry.limits.delete(key);
    if (entry.limits.has(columnKey([]))) this.open.set(row, entry);
    else this.open.delete(row);
    this.rows = [...this.open.keys()].sort((a, b) => a - b);
    this.rebuild(row, entry);
  }

  /** The line of a row's own document. */
  lineOfRow(row: number): number {
    return this.rows.reduce(
      (line, open) => (open < row ? line + this.linesUnder(open).length : line),
      row,
    );
  }

  /** Expands these rows to every depth, below `path`. False if there was too much for one go. */
  expandAll(rows: readonly number[], path: Path = []): boolean {
    let budget = MOST_LINES_AT_ONCE;
    for (const row of rows) {
      const document = this.results.row(row);
      if (!document || budget <= 0) continue;
      const entry = this.open.get(row) ?? {
        limits: new Map<string, number>(),
        document,
        lines: [],
      };
      const expand = (container: RawValue | undefined, at: Path): void => {
        if (!container || !isContainer(container.type) || budget <= 0) return;
        const key = columnKey(at);
        const children = rawChildren(container, entry.limits.get(key) ?? CHILDREN_AT_ONCE);
        if (!entry.limits.has(key)) {
          entry.limits.set(key, CHILDREN_AT_ONCE);
          budget -= children.length;
        }
        for (const child of children)
          expand(child, [...at, container.type === 'array' ? Number(child.name) : child.name]);
      };
      expand(rawGet(rawDocument(document), path), path);
      this.open.set(row, entry);
      this.rebuild(row, entry);
    }
    this.rows = [...this.open.keys()].sort((a, b) => a - b);
    return budget > 0;
  }

  collapseAll(): void {
    this.open.clear();
    this.rows = [];
  }

  private linesUnder(row: number): readonly OutlineLine[] {
    return this.open.get(row)?.lines ?? [];
  }

  private rebuild(row: number, entry: OpenDocument): void {
    const lines: OutlineLine[] = [];
    const list = (container: RawValue, path: Path, inRepeat: boolean): void => {
      const limit = entry.limits.get(columnKey(path));
      if (limit === undefined) return;
      const children = rawChildren(container, limit + 1);
      const names = new Set<string>();
      for (const raw of children.slice(0, limit)) {
        const childPath = [...path, container.type === 'array' ? Number(raw.name) : raw.name];
        const repeated = inRepeat || names.has(raw.name);
        const expanded = isContainer(raw.type) ? entry.limits.has(columnKey(childPath)) : undefined;
        names.add(raw.name);
        lines.push({ row, path: childPath, raw, expanded, repeated });
        if (expanded) list(raw, childPath, repeated);
      }
      if (children.length > limit) lines.push({ row, path, raw: container, more: true });
    };
    list(rawDocument(entry.document), [], false);
    entry.lines = lines;
  }
}

const outlines = new WeakMap<ResultSet, Outline>();

/** The first document starts expanded, which shows the user that rows can be expanded. */
export function getOutline(results: ResultSet): Outline {
  let outline = outlines.get(results);
  if (!outline) {
    outline = new Outline(results);
    outline.toggle({ row: 0, path: [] });
    outlines.set(results, outline);
  }
  outline.refresh();
  return outline;
}
