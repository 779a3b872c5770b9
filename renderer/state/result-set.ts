import { useSyncExternalStore } from 'react';
import { splitDocuments } from '../../core/bson';
import type { ErrorInfo, Page } from '../../core/contract';
import { call, errorInfo } from './api';
import { documentIdKey } from './document-id';
import { logged } from './log';

/** Pages beyond this are dropped, farthest first, and asked for again when they are next shown. */
const KEPT_BYTES = 6 * 1024 * 1024;
const ROWS_AHEAD = 150;
/** Views draw a few rows beyond those on screen. */
const ROWS_AROUND = 5;
const BYTES_AHEAD = 2 * 1024 * 1024;

interface PageSlot {
  readonly first: number;
  readonly count: number;
  readonly bytes: number;
  rows: Uint8Array[] | undefined;
  reloading?: Promise<Uint8Array[]>;
}

/** The rows of one query, read as they are scrolled to. It owns its cursor in the main process. */
export class ResultSet {
  loading = false;
  complete = false;
  error: ErrorInfo | undefined;
  /** How long the first rows took. */
  elapsedMs: number | undefined;
  /** The rows on screen, the last one excluded. */
  shown = { first: 0, end: 0 };
  version = 0;

  private readonly cursorId = crypto.randomUUID();
  private readonly pages: PageSlot[] = [];
  private readonly listeners = new Set<() => void>();
  private readonly replaced = new Map<string | undefined, Uint8Array>();
  /** The positions of deleted rows in the cursor's order, ascending. */
  private removed: number[] = [];
  private received = 0;
  private request: AbortController | undefined;
  private disposed = false;

  /** Nothing is requested before `loadMore`. */
  constructor(private readonly open: (cursorId: string, signal: AbortSignal) => Promise<Page>) {}

  get count(): number {
    return this.received - this.removed.length;
  }

  get removedCount(): number {
    return this.removed.length;
  }

  get started(): boolean {
    return this.request !== undefined;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  /** Undefined while the row's page is being read again. */
  row(index: number): Uint8Array | undefined {
    const position = this.cursorPosition(index);
    const page = this.pages[this.pageAt(position)];
    return this.current(page?.rows?.[position - page.first]);
  }

  /** Any rows, also those far from the screen. */
  async rows(indexes: readonly number[]): Promise<Uint8Array[]> {
    const documents: Uint8Array[] = [];
    for (const position of indexes.map((index) => this.cursorPosition(index))) {
      const index = this.pageAt(position);
      const page = this.pages[index];
      const document =
        page &&
        this.current((page.rows ?? (await this.reload(page, index)))[position - page.first]);
      if (document) documents.push(document);
    }
    return documents;
  }

  /** The pages that are in memory. */
  heldPages(): Uint8Array[][] {
    return this.pages.flatMap(({ rows }) => (rows ? [rows] : []));
  }

  replacedRows(): Iterable<Uint8Array> {
    return this.replaced.values();
  }

  /** Views call this as they scroll: it reads ahead, reads back and frees memory. */
  show(first: number, end: number): void {
    const moved = first !== this.shown.first || end !== this.shown.end;
    this.shown = { first, end };
    const from = this.pageAt(this.cursorPosition(first - ROWS_AROUND));
    const to = this.pageAt(this.cursorPosition(end + ROWS_AROUND));
    for (const [offset, page] of this.pages.slice(from, to + 1).entries()) {
      if (!page.rows && !page.reloading && !this.error)
        this.reload(page, from + offset).catch(this.fail);
    }
    this.evict(from, to);
    const bytesAhead = this.pages.slice(to + 1).reduce((sum, page) => sum + page.bytes, 0);
    const nearEnd = end + (first > 0 ? ROWS_AHEAD : 0) >= this.count && bytesAhead < BYTES_AHEAD;
    if (nearEnd && this.started && !this.error) this.loadMore();
    if (moved) for (const listener of this.listeners) listener();
  }

  /** Also continues after an error or a stop. */
  loadMore(): void {
    if (this.loading || this.disposed || (this.complete && !this.error)) return;
    this.error = undefined;
    if (!this.complete) void this.readNextPage();
    this.changed();
  }

  stop(): void {
    this.request?.abort();
  }

  replace(document: Uint8Array): void {
    this.replaced.set(documentIdKey(document), document);
    this.changed();
  }

  /** False when some of the documents are not among the rows in memory. */
  remove(documents: readonly Uint8Array[]): boolean {
    const keys = new Set(documents.map(documentIdKey));
    const positions = this.pages.flatMap(({ rows = [], first }) =>
      rows.flatMap((row, offset) => (keys.has(documentIdKey(row)) ? [first + offset] : [])),
    );
    this.removed = [...new Set([...this.removed, ...positions])].sort((a, b) => a - b);
    this.changed();
    return positions.length >= keys.size;
  }

  dispose(): void {
    this.disposed = true;
    this.stop();
    if (this.started)
      call('cursors/close', { cursorId: this.cursorId }).catch(logged('close a cursor'));
  }

  private async readNextPage(): Promise<void> {
    const { cursorId } = this;
    const index = this.pages.length;
    const startedAt = performance.now();
    this.request = new AbortController();
    const { signal } = this.request;
    this.loading = true;
    try {
      const page = await (index === 0
        ? this.open(cursorId, signal)
        : call('cursors/page', { cursorId, index }, { signal }));
      const rows = splitDocuments(page.documents);
      this.pages.push({
        first: this.received,
        count: rows.length,
        bytes: page.documents.length,
        rows,
      });
      this.received += rows.length;
      this.complete = page.last;
      this.elapsedMs ??= performance.now() - startedAt;
    } catch (error) {
      this.error = errorInfo(error);
    }
    this.loading = false;
    this.changed();
  }

  private reload(page: PageSlot, index: number): Promise<Uint8Array[]> {
    page.reloading ??= call('cursors/page', { cursorId: this.cursorId, index })
      .then(({ documents }) => {
        page.rows = splitDocuments(documents);
        this.changed();
        return page.rows;
      })
      .finally(() => {
        page.reloading = undefined;
      });
    return page.reloading;
  }

  private evict(from: number, to: number): void {
    const distance = (index: number): number => Math.max(from - index, index - to);
    const held = this.pages.flatMap((page, index) =>
      page.rows && distance(index) > 1 ? [{ page, index }] : [],
    );
    let room = KEPT_BYTES;
    for (const { page } of held.sort((a, b) => distance(a.index) - distance(b.index))) {
      room -= page.bytes;
      if (room < 0) page.rows = undefined;
    }
  }

  private current(row: Uint8Array | undefined): Uint8Array | undefined {
    return (row && this.replaced.size > 0 && this.replaced.get(documentIdKey(row))) || row;
  }

  private cursorPosition(index: number): number {
    return this.removed.reduce(
      (position, removed) => (removed <= position ? position + 1 : position),
      index,
    );
  }

  private pageAt(position: number): number {
    let low = 0;
    let high = this.pages.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((this.pages[middle]?.first ?? 0) <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  private readonly fail = (error: unknown): void => {
    this.error = errorInfo(error);
    this.changed();
  };

  private changed(): void {
    this.version++;
    for (const listener of this.listeners) listener();
  }
}

/** Draws the component again whenever the rows or their state change. */
export function useResults(results: ResultSet): number {
  return useSyncExternalStore(results.subscribe, () => results.version);
}
