import { randomUUID } from 'node:crypto';
import { open, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { ErrorInfo } from '../../../core/contract';
import {
  type JournalLimits,
  type UndoEntry,
  type UndoHistory,
  undoEntrySchema,
} from '../../../core/contract/undo';
import { DocentError } from '../../../core/errors';
import { readVersioned, writeVersioned } from '../versioned-file';
import { namesIn, removeStrays, syncFolder } from './folder';
import { FORMAT_VERSION, JournalReader } from './frames';
import { type JournalSlot, journalError } from './writer';

const GIB = 1024 ** 3;
const DAY_MS = 86_400_000;
const FORMAT = { version: FORMAT_VERSION, schema: undoEntrySchema };

export const JOURNAL_LIMITS: JournalLimits = {
  entryBytes: GIB,
  totalBytes: 2 * GIB,
  entries: 1000,
  days: 30,
};

export type Ending = Pick<UndoEntry, 'state' | 'count'>;

export interface OpenEntry {
  readonly id: string;
  /** For `JournalWriter.open`. */
  readonly slot: JournalSlot;
  /** Call it once the writer is closed. False if the entry held nothing and was dropped. */
  finish(ending: Ending): Promise<boolean>;
}

type Entries = Map<string, { entry: UndoEntry; bytes: number }>;

/** The undo history: for each write, a summary and a file of its documents. */
export class Journal {
  readonly #problems: ErrorInfo[] = [];
  /** Being written or undone, and so safe from clearing, pruning and a second undo. */
  readonly #busy = new Set<string>();
  #loaded: Promise<Entries> | undefined;

  constructor(
    private readonly directory: string,
    readonly limits = JOURNAL_LIMITS,
  ) {}

  async history(): Promise<UndoHistory> {
    await this.prune();
    const all = await this.#newestFirst();
    const bytes = all.reduce((sum, stored) => sum + stored.bytes, 0);
    const { limits } = this;
    return { entries: all.map(({ entry }) => entry), bytes, limits, problems: this.#problems };
  }

  async get(id: string): Promise<UndoEntry> {
    const stored = (await this.#entries()).get(id);
    if (stored) return stored.entry;
    const hint = 'The history was cleared, or the write is past its size or age limit.';
    throw new DocentError('no-undo', 'This write is no longer in the undo history.', hint);
  }

  async begin(about: Pick<UndoEntry, 'target' | 'server' | 'kind' | 'count'>): Promise<OpenEntry> {
    const entries = await this.#entries();
    const entry: UndoEntry = { ...about, id: randomUUID(), at: Date.now(), state: 'running' };
    const { id } = entry;
    const slot = { path: this.#path(id, 'undo'), maxBytes: this.limits.entryBytes };
    this.#busy.add(id);
    try {
      await writeVersioned(this.#path(id, 'json'), FORMAT_VERSION, entry);
      await (await open(slot.path, 'wx', 0o600)).close();
      await syncFolder(this.directory);
    } catch (error) {
      this.#busy.delete(id);
      await this.#remove(id).catch(ignore);
      throw journalError(error instanceof DocentError ? asFileError(error) : error);
    }
    entries.set(id, { entry, bytes: 0 });
    const finish = async (ending: Ending): Promise<boolean> => {
      const kept = ending.count > 0;
      // The write has happened: trouble with the bookkeeping must not hide its result.
      await (kept ? this.#change({ ...entry, ...ending }) : this.#remove(id)).catch(ignore);
      await this.prune().catch(ignore);
      this.#busy.delete(id);
      return kept;
    };
    return { id, slot, finish };
  }

  async read<Result>(
    id: string,
    work: (reader: JournalReader) => Promise<Result>,
  ): Promise<Result> {
    await this.get(id);
    return JournalReader.use(this.#path(id, 'undo'), work);
  }

  /** Holds the entry while `work` undoes it, then stores the state that `work` gives. */
  async undoing(
    entry: UndoEntry,
    work: (reader: JournalReader) => Promise<UndoEntry['state']>,
  ): Promise<void> {
    if (this.#busy.has(entry.id)) {
      const message = 'This write is still running, or is being undone already.';
      throw new DocentError('busy', message, 'Wait for it to end, or stop it.');
    }
    this.#busy.add(entry.id);
    try {
      await this.#change({ ...entry, state: await this.read(entry.id, work) });
    } finally {
      this.#busy.delete(entry.id);
    }
  }

  async clear(connectionId?: string): Promise<void> {
    for (const { entry } of await this.#newestFirst()) {
      const chosen = entry.target.connectionId === (connectionId ?? entry.target.connectionId);
      if (chosen && !this.#busy.has(entry.id)) await this.#remove(entry.id);
    }
    if (connectionId) return;
    await removeStrays(this.directory, (id) => this.#busy.has(id), Number.POSITIVE_INFINITY);
    this.#problems.length = 0;
  }

  /** Drops the oldest entries until the rest are within the limits. */
  async prune(): Promise<void> {
    const { totalBytes, entries, days } = this.limits;
    let used = 0;
    for (const [index, { entry, bytes }] of (await this.#newestFirst()).entries()) {
      used += bytes;
      const over = used > totalBytes || index >= entries || Date.now() - entry.at > days * DAY_MS;
      if (over && !this.#busy.has(entry.id)) await this.#remove(entry.id);
    }
  }

  #path(id: string, extension: 'json' | 'undo'): string {
    return join(this.directory, `${id}.${extension}`);
  }

  async #newestFirst(): Promise<{ entry: UndoEntry; bytes: number }[]> {
    return [...(await this.#entries()).values()].reverse().sort((a, b) => b.entry.at - a.entry.at);
  }

  #sizeOf(id: string): Promise<number> {
    return stat(this.#path(id, 'undo')).then(
      ({ size }) => size,
      () => 0,
    );
  }

  async #change(entry: UndoEntry): Promise<void> {
    (await this.#entries()).set(entry.id, { entry, bytes: await this.#sizeOf(entry.id) });
    // On a full disk the old summary stays, and the entry can be undone all the same.
    await writeVersioned(this.#path(entry.id, 'json'), FORMAT_VERSION, entry).catch(ignore);
  }

  async #remove(id: string): Promise<void> {
    await rm(this.#path(id, 'undo'), { force: true });
    await rm(this.#path(id, 'json'), { force: true });
    (await this.#entries()).delete(id);
  }

  #entries(): Promise<Entries> {
    this.#loaded ??= this.#load().catch((error: unknown) => {
      this.#loaded = undefined;
      throw journalError(error);
    });
    return this.#loaded;
  }

  async #load(): Promise<Entries> {
    const names = await namesIn(this.directory);
    const entries: Entries = new Map();
    for (const name of names.filter((file) => file.endsWith('.json'))) {
      const { data, problem } = await readVersioned(join(this.directory, name), FORMAT);
      if (problem) this.#problems.push(problem);
      if (!data) continue;
      const state = data.state === 'running' ? 'interrupted' : data.state;
      entries.set(data.id, { entry: { ...data, state }, bytes: await this.#sizeOf(data.id) });
    }
    const oldest = Date.now() - this.limits.days * DAY_MS;
    await removeStrays(this.directory, (id) => entries.has(id), oldest);
    return entries;
  }
}

const ignore = (): undefined => undefined;

const asFileError = ({ code, message }: DocentError): Error =>
  Object.assign(new Error(message), { code: code === 'disk-full' ? 'ENOSPC' : code });
