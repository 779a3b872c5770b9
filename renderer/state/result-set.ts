import { useSyncExternalStore } from 'react';
import { splitDocuments } from '../../core/bson';
import type { ErrorInfo, Page } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { formatCount } from '../ui/format';
import { call, errorInfo } from './api';
import { documentIdKey } from './document-id';
import { FarRows, type RowSeeker } from './far-rows';
import { logged } from './log';
import { placeBlock, type RowGap, rowIdentity } from './row-seams';

/** Pages beyond this are dropped, farthest first, and asked for again when they are next shown. */
const KEPT_BYTES = 6 * 1024 * 1024;
const ROWS_AHEAD = 150;
/** Views draw a few rows beyond those on screen. */
const ROWS_AROUND = 5;
const BYTES_AHEAD = 2 * 1024 * 1024;
/** With its overlap on both sides, a block fits into one page. */
const BLOCK_ROWS = 160;
/** A read overlaps its neighbours by a tenth of a block. If they are not there, it looks further. */
const OVERLAPS_IN_BLOCKS = [0.1, 5];
/** While the scrollbar is dragged, only the place where it rests is read. */
const DRAG_PAUSE_MS = 60;
/** An action on a selection reads at most this many rows that have not been on screen. */
export const MOST_UNREAD_ROWS = 10_000;
/** Large rows have a lower limit, of about 256 MB. */
const MOST_UNREAD_BLOCKS = 128;

interface PageSlot {
  readonly first: number;
  readonly count: number;
  readonly bytes: number;
  rows: Uint8Array[] | undefined;
  reloading?: Promise<Uint8Array[]>;
}

/**
 * The rows of one query, read as they are scrolled to. It owns its cursor in the main process. With
 * a seeker, rows far beyond that cursor are read by their position.
 */
export class ResultSet {
  loading = false;
  complete = false;
  error: ErrorInfo | undefined;
  /** How long the first rows took. */
  elapsedMs: number | undefined;
  /** The rows on screen, the last one excluded. */
  shown = { first: 0, end: 0 };
  version = 0;
  /** How many rows the whole result has, once that is counted or estimated. */
  total: { readonly value: number; readonly estimated: boolean } | undefined;
  /** Rows that must stay in memory, because reading them again could give other documents. */
  keptRows: () => readonly number[] = () => [];

  private readonly cursorId = crypto.randomUUID();
  private readonly pages: PageSlot[] = [];
  private readonly listeners = new Set<() => void>();
  private readonly replaced = new Map<string | undefined, Uint8Array>();
  /** The positions of deleted rows in the cursor's order, ascending. */
  private removed: number[] = [];
  private removedFar = 0;
  private received = 0;
  private request: AbortController | undefined;
  private readonly far = new FarRows();
  private seeking: { readonly index: number; readonly request: AbortController } | undefined;
  private readonly otherReads = new Set<AbortController>();
  /** How many rows an action is waiting for. They must not be freed before it has them. */
  private awaitedRows = 0;
  private disposed = false;
  private hasOpenSeam = false;
  private nextPage: Promise<void> | undefined;

  /** Nothing is requested before `loadMore`. */
  constructor(
    private readonly open: (cursorId: string, signal: AbortSignal) => Promise<Page>,
    private readonly seeker?: RowSeeker,
  ) {}

  /** A result without a cursor. `hold` gives it its rows. */
  static withoutCursor(): ResultSet {
    return new ResultSet(async () => ({ documents: new Uint8Array(), last: true }));
  }

  /** How many rows the cursor has read. */
  get count(): number {
    return this.received - this.removed.length;
  }

  /** How many rows can be scrolled to. */
  get length(): number {
    return this.complete ? this.count : Math.max(this.count, this.total?.value ?? 0);
  }

  /** Whether the server is working on any part of the result. */
  get isBusy(): boolean {
    return this.loading || this.otherReads.size > 0;
  }

  /** Rows that were read at different times do not fit together, so one may repeat or be missing. */
  get isTorn(): boolean {
    return this.hasOpenSeam && !this.complete;
  }

  /** How many rows beyond the cursor one action may read. */
  get mostUnreadRows(): number {
    return Math.min(MOST_UNREAD_ROWS, MOST_UNREAD_BLOCKS * this.blockRows);
  }

  get removedCount(): number {
    return this.removed.length + this.removedFar;
  }

  get started(): boolean {
    return this.request !== undefined;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  /** Undefined while the row is being read. */
  row(index: number): Uint8Array | undefined {
    if (index >= this.count) return this.current(this.far.row(index));
    const position = this.cursorPosition(index);
    const page = this.pages[this.pageAt(position)];
    return this.current(page?.rows?.[position - page.first]);
  }

  /** Any rows, also those far from the screen. */
  async rows(indexes: readonly number[]): Promise<Uint8Array[]> {
    const most = this.mostUnreadRows;
    if (indexes.filter((index) => index >= this.count).length > most) {
      throw new DocentError(
        'too-many',
        `This selection has more than ${formatCount(most)} rows that are not loaded.`,
        'Narrow the rows with a filter instead. You can export, update or delete any number of matches.',
      );
    }
    const documents: Uint8Array[] = [];
    this.awaitedRows += indexes.length;
    try {
      for (const index of indexes) {
        const document = this.row(index) ?? (await this.readRow(index));
        if (document) documents.push(document);
      }
    } finally {
      this.awaitedRows -= indexes.length;
    }
    return documents;
  }

  /** The pages that are in memory. */
  heldPages(): (readonly Uint8Array[])[] {
    return [...this.pages, ...this.far.blocks].flatMap(({ rows }) => (rows ? [rows] : []));
  }

  /** The indexes of the rows that are in memory, ascending. */
  heldIndexes(): number[] {
    const far = this.far.blocks.flatMap(({ first, rows }) => rows.map((_, at) => first + at));
    const read = Array.from({ length: this.count }, (_, index) => index);
    const beyond = far.filter((index) => index >= this.count).sort((a, b) => a - b);
    return [...read.filter((index) => this.row(index)), ...beyond];
  }

  hold(rows: Uint8Array[]): void {
    this.pages.splice(0, this.pages.length, { first: 0, count: rows.length, bytes: 0, rows });
    this.received = rows.length;
    this.complete = true;
    this.version++;
  }

  setTotal(total: ResultSet['total']): void {
    this.total = total;
    this.changed();
  }

  /** Counts the rows, unless their number is known already. */
  async measure(): Promise<void> {
    if (!this.complete && !this.total) await this.whileReading((signal) => this.recount(signal));
  }

  replacedRows(): Iterable<Uint8Array> {
    return this.replaced.values();
  }

  /** Views call this as they scroll: it reads ahead, reads back and frees memory. */
  show(first: number, end: number): void {
    const moved = first !== this.shown.first || end !== this.shown.end;
    this.shown = { first, end };
    if (this.awaitedRows === 0)
      this.far.evict(first - ROWS_AHEAD, end + ROWS_AHEAD, this.keptRows());
    const isFar = first > this.count + 2 * this.blockRows && !this.seeker?.isUnordered;
    if (isFar) this.showFar(first, end);
    else this.showNear(first, end);
    if (moved) for (const listener of this.listeners) listener();
  }

  private showFar(first: number, end: number): void {
    if (this.error) return;
    const around = Math.min(ROWS_AHEAD / 3, this.blockRows >> 2);
    const between = (from: number, to: number): number[] =>
      Array.from({ length: Math.min(to, this.length) - from }, (_, offset) => from + offset);
    const wanted = [...between(first, end), ...between(first - around, end + around)];
    const index = wanted.find((row) => !this.far.row(row));
    if (index === undefined || (this.seeking && wanted.includes(this.seeking.index))) return;
    const pause = this.seeking ? DRAG_PAUSE_MS : 0;
    this.seeking?.request.abort();
    const seeking = { index, request: new AbortController() };
    this.seeking = seeking;
    const read = async (signal: AbortSignal): Promise<void> => {
      if (pause > 0) await new Promise((resolve) => setTimeout(resolve, pause));
      await this.readBlock(index, signal);
    };
    const settle = (error?: unknown): void => {
      if (this.seeking !== seeking) return;
      this.seeking = undefined;
      if (error === undefined) this.changed();
      else this.fail(error);
    };
    this.whileReading(read, seeking.request).then(() => settle(), settle);
  }

  private showNear(first: number, end: number): void {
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
  }

  /** Also continues after an error or a stop. */
  loadMore(): void {
    if (this.loading || this.disposed || (this.complete && !this.error)) return;
    this.error = undefined;
    if (!this.complete) this.nextPage = this.readNextPage();
    this.changed();
  }

  stop(): void {
    this.request?.abort();
    for (const request of this.otherReads) request.abort();
  }

  replace(...documents: readonly Uint8Array[]): void {
    for (const document of documents) this.replaced.set(documentIdKey(document), document);
    this.changed();
  }

  /** False when some of the documents are not among the rows in memory. */
  remove(documents: readonly Uint8Array[]): boolean {
    const keys = new Set(documents.map(documentIdKey));
    const isGone = (row: Uint8Array | undefined): boolean =>
      Boolean(row && keys.has(documentIdKey(row)));
    const indexes = this.heldIndexes().filter((index) => isGone(this.row(index)));
    const positions = indexes.flatMap((index) =>
      index < this.count ? this.cursorPosition(index) : [],
    );
    this.removed = [...this.removed, ...positions].sort((a, b) => a - b);
    this.removedFar += indexes.length - positions.length;
    this.far.remove(indexes);
    this.setTotal(this.total && { ...this.total, value: this.total.value - indexes.length });
    return indexes.length >= keys.size;
  }

  dispose(): void {
    this.disposed = true;
    this.stop();
    if (this.started)
      call('cursors/close', { cursorId: this.cursorId }).catch(logged('close a cursor'));
  }

  /** How many rows of this result fit into one read. */
  private get blockRows(): number {
    const { count = 1, bytes = 1 } = this.pages[0] ?? {};
    return Math.max(1, Math.min(BLOCK_ROWS, Math.floor((BYTES_AHEAD * count) / (bytes || 1))));
  }

  private async whileReading(
    read: (signal: AbortSignal) => Promise<void>,
    request = new AbortController(),
  ): Promise<void> {
    this.otherReads.add(request);
    this.changed();
    try {
      await read(request.signal);
    } finally {
      this.otherReads.delete(request);
      this.changed();
    }
  }

  private async recount(signal: AbortSignal): Promise<void> {
    if (this.seeker) this.total = { value: await this.seeker.count(signal), estimated: false };
  }

  private gapAround(index: number): RowGap {
    const { first: aligned, end } = this.far.gapAround(index, this.blockRows);
    const first = Math.max(aligned, this.count);
    const length = Math.ceil(this.blockRows / 10);
    const heldFrom = (start: number, step: number): Uint8Array[] => {
      const rows = Array.from({ length }, (_, offset) => this.row(start + offset * step));
      const missing = rows.indexOf(undefined);
      return rows.slice(0, missing < 0 ? length : missing).filter((row) => row !== undefined);
    };
    return { first, end, before: heldFrom(first - 1, -1).reverse(), after: heldFrom(end, 1) };
  }

  private async readBlock(index: number, signal: AbortSignal): Promise<void> {
    const { seeker, removedCount } = this;
    const isSettled = (): boolean => index < this.count || this.far.row(index) !== undefined;
    for (const share of OVERLAPS_IN_BLOCKS) {
      if (!seeker || isSettled()) return;
      const { first, end } = this.gapAround(index);
      const { drift = 0 } = this.far.blockAt(first - 1) ?? this.far.blockAt(end) ?? {};
      const overlap = Math.ceil(this.blockRows * share);
      const range = {
        first: Math.max(0, first + drift - overlap),
        end: Math.max(1, end + drift + overlap),
      };
      const read = await seeker.read({ ...range, total: this.total?.value }, signal);
      // A delete meanwhile has moved the rows, or another read has overtaken this one.
      if (removedCount !== this.removedCount || isSettled()) return;
      const gap = this.gapAround(index);
      const expected = { ...read, first: read.first - drift };
      const start = placeBlock(expected, gap);
      const fillsGap =
        start !== undefined && start <= gap.first && start + read.rows.length > gap.first;
      const hasNeighbours = gap.before.length + gap.after.length > 0;
      if (hasNeighbours && !fillsGap && share !== OVERLAPS_IN_BLOCKS.at(-1)) continue;
      this.hasOpenSeam ||= start === undefined && read.rows.length > 0;
      const placed = { ...expected, first: start ?? expected.first };
      return this.holdBlock(placed, gap, read.first - placed.first, signal);
    }
  }

  /** What a block shows of the result's end corrects the total, which may be an estimate or old. */
  private async holdBlock(
    block: Awaited<ReturnType<RowSeeker['read']>>,
    gap: RowGap,
    drift: number,
    signal: AbortSignal,
  ): Promise<void> {
    const first = Math.max(gap.first, block.first);
    const rows = block.rows.slice(first - block.first, Math.max(0, gap.end - block.first));
    this.far.add({ first, rows, drift });
    const end = block.first + block.rows.length;
    if (block.isLast && block.rows.length > 0 && block.first < gap.end)
      this.total = { value: end, estimated: drift !== 0 };
    else if (rows.length === 0) {
      await this.recount(signal);
      if (this.length > gap.first) this.total = { value: gap.first, estimated: true };
    } else if (end > this.length) this.total = { value: end + 1, estimated: true };
  }

  private async readOn(): Promise<void> {
    this.loadMore();
    await this.nextPage;
    const { error } = this;
    if (error) throw new DocentError(error.code, error.message, error.hint);
  }

  private async readRow(index: number): Promise<Uint8Array | undefined> {
    const isMissing = (): boolean =>
      index >= this.count && index < this.length && !this.far.row(index);
    while (this.seeker && !this.disposed && isMissing()) {
      if (this.seeker.isUnordered) await this.readOn();
      else await this.whileReading((signal) => this.readBlock(index, signal));
    }
    if (index >= this.count) return this.row(index);
    const position = this.cursorPosition(index);
    const at = this.pageAt(position);
    const page = this.pages[at];
    return page && this.current((await this.reload(page, at))[position - page.first]);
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
      const [last, far] = [rows.at(-1), this.far.row(this.count - 1)];
      if (last && far) this.hasOpenSeam ||= rowIdentity(last) !== rowIdentity(far);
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
