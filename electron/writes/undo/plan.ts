import type {
  DocumentChange,
  LeftDocument,
  UndoDetail,
  UndoEntry,
  UndoPlan,
} from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import type { RecordedChange, RecordedWrite } from '../../storage/journal';
import { copyForWindow, identify, type StoredDocuments } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import { examine, lacksId, latestVersion } from './examine';
import { listUnrecorded, RevisitedDocuments, splitIntoParts } from './script';
import { digestDocument, holdEditedSwaps, SWAPPING_KINDS } from './swaps';
import { readStoredFor, type UndoChunk, type UndoSource, UndoWalk } from './walk';

const SAMPLE = { count: 20, bytes: 16 * 1024 * 1024 };
/** These can change one document more than once. */
const REVISITING: readonly UndoEntry['kind'][] = [
  'import',
  'copy',
  'merge',
  'out',
  ...SWAPPING_KINDS,
];

export const changedFileError = (): DocentError =>
  new DocentError(
    'changed-since',
    'Someone has changed this file since, or stored another under its _id, so it was left alone.',
  );

/** A GridFS file with only some of its documents taken back would be damaged. */
export const isWholeOrNothing = ({ kind }: UndoEntry): boolean =>
  kind === 'upload' || kind === 'delete-file';

class Sample {
  readonly changes: DocumentChange[] = [];
  #room = SAMPLE.bytes;

  get isFull(): boolean {
    return this.changes.length >= SAMPLE.count || this.#room <= 0;
  }

  add(change: DocumentChange): void {
    if (this.isFull) return;
    this.#room -= (change.before?.length ?? 0) + (change.after?.length ?? 0);
    this.changes.push(copyForWindow(change));
  }
}

const SOME_OTHER_VERSION = new Uint8Array(5);

/** What the undo will have stored by the time that it meets a document again. Only digests are kept. */
class ForeseenDocuments {
  readonly #digests = new Map<string, string | undefined>();

  note(identity: string, after: Uint8Array | undefined): void {
    this.#digests.set(identity, after && digestDocument(after));
  }

  /** Gives the version of `change` that will be stored, or `actual` for a document not yet met. */
  stored(
    identity: string,
    change: RecordedChange | undefined,
    actual: Uint8Array | undefined,
  ): Uint8Array | undefined {
    if (!this.#digests.has(identity)) return actual;
    const foreseen = this.#digests.get(identity);
    if (foreseen === undefined) return undefined;
    return (
      [change?.after, change?.before].find(
        (bytes) => bytes && digestDocument(bytes) === foreseen,
      ) ?? SOME_OTHER_VERSION
    );
  }
}

/** Examines every document as the undo would, and writes nothing. */
export async function planUndo(entry: UndoEntry, source: UndoSource): Promise<UndoPlan> {
  const script = entry.kind === 'script' ? new RevisitedDocuments(source.record) : undefined;
  const revisits = script !== undefined || REVISITING.includes(entry.kind);
  const hasDeletes = source.record.steps.some(({ onlyDeletes, action }) => onlyDeletes && !action);
  const foreseen = new ForeseenDocuments();
  const sample = new Sample();
  const counts = { restore: 0, delete: 0, leave: 0 };
  const left: LeftDocument[] = [];
  const actions: string[] = [];
  let current = entry.target;

  async function examineChunk(
    { step, changes, command }: UndoChunk,
    target: WriteTarget | undefined,
    actual: StoredDocuments | undefined,
  ): Promise<void> {
    const identity = (document: Uint8Array): string =>
      script?.identify(step, document) ??
      `${target?.collection.namespace} ${identify(document, target?.shardKey ?? [])}`;
    const named = revisits ? changes.filter((change) => !lacksId(change)) : [];
    const byIdentity = new Map(named.map((one) => [identity(latestVersion(one)), one]));
    const stored = (document: Uint8Array): Uint8Array | undefined =>
      revisits
        ? foreseen.stored(
            identity(document),
            byIdentity.get(identity(document)),
            actual?.get(document),
          )
        : actual?.get(document);
    const look = (some: typeof changes): ReturnType<typeof examine> =>
      examine(some, { target, command, scratch: source.scratch, stored });
    const examined = await (script ? script.sift(step, changes, look) : look(changes));
    for (const { recorded, change } of examined.due) {
      counts[change.kind === 'delete' ? 'delete' : 'restore']++;
      sample.add(change);
      // The undo meets a document again only if an earlier change touched it. Only a delete
      // can come before an insert.
      if (revisits && (change.kind === 'update' || hasDeletes || script)) {
        foreseen.note(identity(latestVersion(recorded)), change.after);
      }
    }
    counts.leave += examined.left.length;
    left.push(...examined.left.slice(0, SAMPLE.count - left.length));
  }

  for (const record of splitIntoParts(source.record)) {
    const walk = await UndoWalk.start({ ...source, record }, record.mustWait);
    const { left: held } = await holdEditedSwaps(entry, walk);
    counts.leave += held.length;
    left.push(...held.slice(0, SAMPLE.count - left.length));
    for await (const group of walk.groups()) {
      const { collection } = group[0].step;
      const find = record.mustWait ? 'find' : 'require';
      const target = walk.willCreate(collection) ? undefined : await walk.finder[find](collection);
      const actual = target && (await readStoredFor(target, group));
      for (const chunk of group) await examineChunk(chunk, target, actual);
    }
    current = await walk.currentTarget(entry);
    actions.push(...walk.structure.flatMap(({ wording }) => wording?.planned ?? []));
  }
  if (counts.leave > 0 && isWholeOrNothing(entry)) throw changedFileError();
  const plan = { ...counts, target: current, sample: sample.changes, left, actions };
  return script ? { ...plan, unrecordedIn: listUnrecorded(source.record) } : plan;
}

/** The write's command and its first changes, from the journal alone. */
export async function describeEntry({ command, steps }: RecordedWrite): Promise<UndoDetail> {
  const sample = new Sample();
  for (const step of steps) {
    if (sample.isFull) break;
    for (const change of await step.changes()) {
      if (!lacksId(change) && (change.after || change.kind === 'delete')) sample.add(change);
    }
  }
  return { command: command && new Uint8Array(command), changes: sample.changes };
}
