/**
 * Reads the first release's journal as steps. It listed a batch's documents before and after the
 * write, with no UUID, and left the kind of each change to be inferred.
 */
import { rawDocument, rawGet, splitDocuments } from '../../../core/bson';
import type { UndoEntry } from '../../../core/contract';
import { damagedJournal, type FrameExtent, type FrameFile } from './frames';
import type { IntendedChange, RecordedChange, RecordedStep, RecordedWrite } from './steps';

const FRAMES = { command: 1, before: 2, after: 3 } as const;
/** An import recorded one batch while it wrote the one before. */
const BATCHES_UNDER_WAY = 2;

interface Batch {
  readonly before: FrameExtent;
  /** The first can be an intent, which a later one then corrects. */
  readonly afters: FrameExtent[];
}

function idKey(document: Uint8Array): string {
  const id = rawGet(rawDocument(document), ['_id']);
  if (!id) throw damagedJournal();
  return `${id.type}:${Buffer.from(document.subarray(id.start, id.end)).toString('latin1')}`;
}

class Format1Reader {
  constructor(
    private readonly file: FrameFile,
    private readonly entry: UndoEntry,
  ) {}

  async #documents(extent: FrameExtent): Promise<Map<string, Uint8Array>> {
    const documents = splitDocuments(await this.file.payload(extent));
    return new Map(documents.map((document) => [idKey(document), document]));
  }

  /** `isSure` is false for a batch whose only list of results may be a mere intent. */
  async changes({ before, afters }: Batch, isSure: boolean): Promise<RecordedChange[]> {
    const deletes = this.entry.kind === 'delete';
    const old = await this.#documents(before);
    const first = afters[0];
    const last = afters.at(-1);
    const fresh = last && (await this.#documents(last));
    const intended = first && first !== last ? await this.#documents(first) : fresh;
    const changes: RecordedChange[] = [];
    const add = (change: IntendedChange, proved: boolean): void => {
      changes.push({ ...change, fate: proved ? 'written' : 'unknown', index: changes.length });
    };
    for (const [key, document] of old) {
      const after = fresh?.get(key);
      if (deletes) {
        if (!after) add({ kind: 'delete', before: document }, fresh !== undefined && isSure);
      } else if (!fresh) {
        add({ kind: 'update', before: document }, false);
      } else if (after && Buffer.compare(after, document) !== 0) {
        add({ kind: 'update', before: document, after }, isSure);
      }
    }
    for (const [key, after] of fresh ?? []) {
      // A stopped import also listed documents that it had only skipped. No intent names those.
      if (!old.has(key)) add({ kind: 'insert', after }, isSure && intended?.has(key) === true);
    }
    return changes;
  }

  /** The position of the first batch whose list of results may be an intent that was never sent. */
  async firstUnsure(batches: readonly Batch[]): Promise<number> {
    const { state, count, wasInterrupted } = this.entry;
    const lastFew = batches.length - BATCHES_UNDER_WAY;
    if (state === 'interrupted' || wasInterrupted) return lastFew;
    if (state === 'done') return batches.length;
    let written = 0;
    for (const batch of batches) {
      written += (await this.changes(batch, true)).filter(({ fate }) => fate === 'written').length;
    }
    return written === count ? batches.length : lastFew;
  }
}

export async function readFormat1(file: FrameFile, entry: UndoEntry): Promise<RecordedWrite> {
  const batches = new Map<number, Batch>();
  let command: Uint8Array | undefined;
  for (const extent of await file.extents()) {
    const batch = batches.get(extent.step);
    if (extent.kind === FRAMES.command) command = await file.payload(extent);
    else if (extent.kind === FRAMES.before)
      batches.set(extent.step, { before: extent, afters: [] });
    else if (extent.kind === FRAMES.after && batch) batch.afters.push(extent);
    else throw damagedJournal();
  }
  const reader = new Format1Reader(file, entry);
  // A bulk write listed its results only once it had read them from the server.
  const firstUnsure = command ? batches.size : await reader.firstUnsure([...batches.values()]);
  const { database, collection: name } = entry.target;
  const steps = Array.from(batches, ([number, batch], position): RecordedStep => {
    const changes = (): Promise<RecordedChange[]> =>
      reader.changes(batch, position < firstUnsure || batch.afters.length > 1);
    return {
      number,
      collection: { database, name, shardKey: [] },
      source: command && 'command',
      onlyDeletes: entry.kind === 'delete',
      changes,
      fates: async () => (await changes()).map(({ fate }) => fate),
    };
  });
  return { command, steps };
}
