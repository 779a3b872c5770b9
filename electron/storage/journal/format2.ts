/** The journal's current format, both ways. docs/formats.md describes it. */
import { readInt32 } from '../../../core/bson/bytes';
import { damagedJournal, type FrameExtent, type FrameFile, type FrameParts } from './frames';
import {
  type ChangeFate,
  type Fate,
  type IntendedChange,
  printStepHeader,
  type RecordedChange,
  type RecordedStep,
  type RecordedWrite,
  type StepHeader,
  stepHeaderSchema,
} from './steps';

export const JOURNAL_VERSION = 2;

const FRAMES = { command: 1, documents: 2, outcome: 3, header: 4, kinds: 5, results: 6 } as const;
const KINDS = { insert: 1, generatedInsert: 2, update: 3, computedUpdate: 4, delete: 5 } as const;
const FATES: readonly Fate[] = ['unwritten', 'written', 'unknown'];
/** Added to a fate when the step's results frame holds the stored document. */
const HAS_RESULT = 0x80;

function kindCode(change: IntendedChange): number {
  if (change.kind === 'insert') return change.generatedId ? KINDS.generatedInsert : KINDS.insert;
  if (change.kind === 'delete') return KINDS.delete;
  return change.after ? KINDS.update : KINDS.computedUpdate;
}

const frame = (kind: number, step: number, parts: readonly Uint8Array[]): FrameParts => ({
  kind,
  step,
  parts,
});

export const commandFrame = (command: Uint8Array): FrameParts =>
  frame(FRAMES.command, 0, [command]);

/** The header comes last, so a step that has one is whole. */
export function intentFrames(
  step: number,
  header: StepHeader,
  changes: readonly IntendedChange[],
): FrameParts[] {
  const documents: Uint8Array[] = [];
  for (const { before, after } of changes) {
    if (before) documents.push(before);
    if (after) documents.push(after);
  }
  return [
    frame(FRAMES.documents, step, documents),
    frame(FRAMES.kinds, step, [new Uint8Array(changes.map(kindCode))]),
    frame(FRAMES.header, step, [Buffer.from(printStepHeader(header))]),
  ];
}

export function outcomeFrames(step: number, fates: readonly ChangeFate[]): FrameParts[] {
  const results = fates.map(({ after }) => after).filter((after) => after !== undefined);
  const codes = new Uint8Array(
    fates.map(({ fate, after }) => FATES.indexOf(fate) + (after ? HAS_RESULT : 0)),
  );
  const outcome = frame(FRAMES.outcome, step, [codes]);
  return results.length > 0 ? [frame(FRAMES.results, step, results), outcome] : [outcome];
}

/** Gives the function that takes the next document of `bytes`. */
function documentsIn(bytes: Uint8Array): () => Uint8Array {
  let at = 0;
  return () => {
    const start = at;
    at += readInt32(bytes, start);
    if (at <= start || at > bytes.length) throw damagedJournal();
    return bytes.subarray(start, at);
  };
}

function nextChange(code: number, next: () => Uint8Array): IntendedChange {
  if (code === KINDS.insert || code === KINDS.generatedInsert) {
    return { kind: 'insert', after: next(), generatedId: code === KINDS.generatedInsert };
  }
  if (code === KINDS.update) return { kind: 'update', before: next(), after: next() };
  if (code === KINDS.computedUpdate) return { kind: 'update', before: next() };
  if (code === KINDS.delete) return { kind: 'delete', before: next() };
  throw damagedJournal();
}

async function readStep(
  file: FrameFile,
  number: number,
  extents: ReadonlyMap<number, FrameExtent>,
): Promise<RecordedStep> {
  const read = async (kind: number): Promise<Buffer> => {
    const extent = extents.get(kind);
    return extent ? file.payload(extent) : Buffer.alloc(0);
  };
  const parsed = stepHeaderSchema.safeParse(JSON.parse((await read(FRAMES.header)).toString()));
  if (!parsed.success) throw damagedJournal();
  const kinds = await read(FRAMES.kinds);
  const outcome = await read(FRAMES.outcome);
  const fateAt = (index: number): Fate => {
    const code = outcome[index];
    return code === undefined ? 'unknown' : (FATES[code & ~HAS_RESULT] ?? 'unknown');
  };
  return {
    ...parsed.data,
    number,
    onlyDeletes: kinds.length > 0 && kinds.every((code) => code === KINDS.delete),
    fates: async () =>
      Array.from({ length: parsed.data.action ? 1 : kinds.length }, (_, index) => fateAt(index)),
    async changes(): Promise<RecordedChange[]> {
      const nextDocument = documentsIn(await read(FRAMES.documents));
      const nextResult = documentsIn(await read(FRAMES.results));
      const changes: RecordedChange[] = [];
      for (const [index, code] of kinds.entries()) {
        const change = nextChange(code, nextDocument);
        const { kind, before } = change;
        const after = (outcome[index] ?? 0) & HAS_RESULT ? nextResult() : change.after;
        const generatedId = change.kind === 'insert' ? change.generatedId : undefined;
        const fate = fateAt(index);
        if (fate !== 'unwritten')
          changes.push({ kind, before, after, generatedId, fate, index } as RecordedChange);
      }
      return changes;
    },
  };
}

export async function readFormat2(file: FrameFile): Promise<RecordedWrite> {
  const known: readonly number[] = Object.values(FRAMES);
  const byStep = new Map<number, Map<number, FrameExtent>>();
  let command: Uint8Array | undefined;
  for (const extent of await file.extents()) {
    if (!known.includes(extent.kind)) throw damagedJournal();
    if (extent.kind === FRAMES.command) command = await file.payload(extent);
    else byStep.set(extent.step, (byStep.get(extent.step) ?? new Map()).set(extent.kind, extent));
  }
  const steps: RecordedStep[] = [];
  for (const [number, extents] of byStep) {
    if (extents.has(FRAMES.header)) steps.push(await readStep(file, number, extents));
  }
  return { command, steps };
}
