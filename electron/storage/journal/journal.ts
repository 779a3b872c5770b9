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
import { listFolder } from '../list-folder';
import { logged } from '../log';
import { readVersioned, writeVersioned } from '../versioned-file';
import { removeStrays, syncFolder } from './folder';
import { readFormat1 } from './format1';
import { JOURNAL_VERSION, readFormat2 } from './format2';
import { damagedJournal, FrameFile } from './frames';
import type { RecordedWrite } from './steps';
import { tallyWrite } from './tally';
import { UndoneMarks } from './undone-marks';
import { type JournalSlot, journalError } from './writer';

const GIB = 1024 ** 3;
const DAY_MS = 86_400_000;
const FORMAT = { version: JOURNAL_VERSION, schema: undoEntrySchema };

export const JOURNAL_LIMITS: JournalLimits = {
  entryBytes: GIB,
  totalBytes: 2 * GIB,
  entries: 1000,
  days: 30,
};

export interface OpenEntry {
  readonly id: string;
  /** For `JournalWriter.open`. */
  readonly slot: JournalSlot;
  /** Call it once the writer is closed. False if the entry held nothing and was dropped. */
  finish(state: 'done' | 'stopped' | 'failed'): Promise<boolean>;
}

/** What an undo reads, and what it adds to an entry. */
export interface UndoRecord extends RecordedWrite {
  readonly marks: UndoneMarks;
  /** Notes that the collection with the UUID `successor` now stands for the one that is gone. */
  noteSuccessor(gone: string, successor: string): Promise<void>;
  /** From this entry or any other. */
  findSuccessor(gone: string): string | undefined;
}

const EXTENSIONS = ['undo', 'undone', 'json'] as const;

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

  async begin(
    about: Pick<UndoEntry, 'target' | 'server' | 'kind' | 'count' | 'subject'>,
  ): Promise<OpenEntry> {
    const entries = await this.#entries();
    const entry: UndoEntry = { ...about, id: randomUUID(), at: Date.now(), state: 'running' };
    const { id } = entry;
    const slot = { path: this.#path(id, 'undo'), maxBytes: this.limits.entryBytes };
    this.#busy.add(id);
    try {
      await writeVersioned(this.#path(id, 'json'), JOURNAL_VERSION, entry);
      await (await open(slot.path, 'wx', 0o600)).close();
      await syncFolder(this.directory);
    } catch (error) {
      this.#busy.delete(id);
      await this.#remove(id).catch(logged('remove an undo entry'));
      throw journalError(error instanceof DocentError ? asFileError(error) : error);
    }
    entries.set(id, { entry, bytes: 0 });
    return { id, slot, finish: (state) => this.#finish(entry, state) };
  }

  /** The write has happened: trouble with the bookkeeping must not hide its result. */
  async #finish(entry: UndoEntry, ending: UndoEntry['state']): Promise<boolean> {
    const tally = await this.#open(entry, tallyWrite).catch(logged('count an undo entry'));
    const kept = !tally?.isEmpty;
    const state = tally?.hasUnknown === false ? ending : 'interrupted';
    if (kept) await this.#change({ ...entry, state, count: tally?.count ?? entry.count });
    else await this.#remove(entry.id).catch(logged('remove an undo entry'));
    await this.prune().catch(logged('prune the undo history'));
    this.#busy.delete(entry.id);
    return kept;
  }

  #open<Result>(
    entry: UndoEntry,
    work: (write: RecordedWrite) => Promise<Result>,
  ): Promise<Result> {
    return FrameFile.use(this.#path(entry.id, 'undo'), async (file) => {
      const version = await file.version();
      if (version === undefined) return work({ command: undefined, steps: [] });
      if (version > JOURNAL_VERSION) throw damagedJournal();
      return work(await (version === 1 ? readFormat1(file, entry) : readFormat2(file)));
    });
  }

  async read<Result>(id: string, work: (record: UndoRecord) => Promise<Result>): Promise<Result> {
    const entry = await this.get(id);
    const entries = await this.#entries();
    const marks = await UndoneMarks.open(this.#path(id, 'undone'));
    return this.#open(entry, (write) =>
      work({
        ...write,
        marks,
        noteSuccessor: async (gone, successor) => {
          const latest = await this.get(id);
          await this.#change({
            ...latest,
            successors: { ...latest.successors, [gone]: successor },
          });
        },
        findSuccessor: (gone) =>
          Array.from(entries.values(), (other) => other.entry.successors?.[gone]).find(Boolean),
      }),
    );
  }

  /** Holds the entry while `work` undoes it, then stores the state that `work` gives. */
  async undoing(
    id: string,
    work: (record: UndoRecord) => Promise<UndoEntry['state'] | undefined>,
  ): Promise<void> {
    this.refuseIfBusy(id);
    this.#busy.add(id);
    try {
      const state = await this.read(id, work);
      const entry = await this.get(id);
      const wasInterrupted = entry.wasInterrupted || entry.state === 'interrupted' || undefined;
      if (state) await this.#change({ ...entry, state, wasInterrupted });
    } finally {
      this.#busy.delete(id);
    }
  }

  refuseIfBusy(id: string): void {
    if (!this.#busy.has(id)) return;
    const message = 'This write is still running, or is being undone already.';
    throw new DocentError('busy', message, 'Wait for it to end, or stop it.');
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

  #path(id: string, extension: (typeof EXTENSIONS)[number]): string {
    return join(this.directory, `${id}.${extension}`);
  }

  async #newestFirst(): Promise<{ entry: UndoEntry; bytes: number }[]> {
    return [...(await this.#entries()).values()].reverse().sort((a, b) => b.entry.at - a.entry.at);
  }

  #measureEntry(id: string): Promise<number> {
    return stat(this.#path(id, 'undo')).then(
      ({ size }) => size,
      (error: unknown) => logged('measure an undo file')(error) ?? 0,
    );
  }

  async #change(entry: UndoEntry): Promise<void> {
    (await this.#entries()).set(entry.id, { entry, bytes: await this.#measureEntry(entry.id) });
    // On a full disk the old summary stays, and the entry can be undone all the same.
    await writeVersioned(this.#path(entry.id, 'json'), JOURNAL_VERSION, entry).catch(
      logged('save an undo summary'),
    );
  }

  async #remove(id: string): Promise<void> {
    for (const extension of EXTENSIONS) await rm(this.#path(id, extension), { force: true });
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
    const names = await listFolder(this.directory);
    const entries: Entries = new Map();
    for (const name of names.filter((file) => file.endsWith('.json'))) {
      const { data, problem } = await readVersioned(join(this.directory, name), FORMAT);
      if (problem) this.#problems.push(problem);
      if (!data) continue;
      const state = data.state === 'running' ? 'interrupted' : data.state;
      entries.set(data.id, { entry: { ...data, state }, bytes: await this.#measureEntry(data.id) });
    }
    const oldest = Date.now() - this.limits.days * DAY_MS;
    await removeStrays(this.directory, (id) => entries.has(id), oldest);
    return entries;
  }
}

const asFileError = ({ code, message }: DocentError): Error =>
  Object.assign(new Error(message), { code: code === 'disk-full' ? 'ENOSPC' : code });
