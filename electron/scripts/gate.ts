/** Every write of a script comes through here. It is shown, allowed, and then made by the engine. */
import type { Db } from 'mongodb';
import type { BsonDocument } from '../../core/bson';
import type {
  CollectionRename,
  DryWrite,
  Progress,
  ScriptEffect,
  ScriptOutcome,
} from '../../core/contract';
import type { SandboxCommand } from '../../core/contract/sandbox';
import { DocentError } from '../../core/errors';
import { findRetypedNumbers } from '../../core/scripts/retyped';
import { printDocument } from '../../core/syntax';
import { NO_UNDO } from '../../core/writes';
import type { Write } from '../writes';
import type { JournalRoom } from '../writes/forecast';
import type { PreviewOptions } from '../writes/preview';
import { readScriptWrite, type ScriptWrite } from '../writes/script';
import {
  type AssessJob,
  encodeReply,
  ScriptTargets,
  type WriteAssessment,
} from '../writes/script/operation';
import { readRenameEnds } from '../writes/script/structure';

const SHOWN = { commandCharacters: 1500, listItems: 3 };
const DRY_RUN = { writes: 1000, previewedCalls: 3, samples: 4 };
const NO_TIME_LIMIT =
  'Its maxTimeMS is ignored, as for every write that can be undone. Stop ends it.';

export interface GateSetup extends Omit<PreviewOptions, 'mayLock'> {
  readonly connectionId: string;
  readonly isDry: boolean;
  readonly mayLock: boolean;
  /** What the journal takes before anything has been written. */
  readonly room: JournalRoom;
  /** Throws if the connection is read-only at this moment. */
  refuseIfReadOnly(): void;
  /** Resolves once the user allows the write, with whether that holds for later ones too. */
  ask(effect: ScriptEffect): Promise<boolean>;
  /** Opens the run's undo entry, which is named after its first write. */
  openWrite(first: ScriptWrite): Promise<Write>;
  progress(progress: Progress): void;
}

/** A long list, such as that of an insertMany, is cut before it is printed. */
function printCommand({ fields }: BsonDocument): string {
  const short = fields.map(({ name, value }) => ({
    name,
    value:
      value.type === 'array' && name !== 'pipeline'
        ? { ...value, items: value.items.slice(0, SHOWN.listItems) }
        : value,
  }));
  const text = printDocument({ type: 'document', fields: short }, 'shell');
  const hidden = fields.reduce(
    (sum, { name, value }) =>
      sum +
      (value.type === 'array' && name !== 'pipeline'
        ? Math.max(0, value.items.length - SHOWN.listItems)
        : 0),
    0,
  );
  const cut =
    text.length > SHOWN.commandCharacters ? `${text.slice(0, SHOWN.commandCharacters)}…` : text;
  return hidden > 0 ? `${cut}\n// and ${hidden.toLocaleString('en')} more` : cut;
}

function describeEffect(
  { verb, database, collection, losesTimeLimit }: ScriptWrite,
  { reply, sample = [], notes = [], ...assessment }: WriteAssessment,
  command: BsonDocument,
  line: number | undefined,
): ScriptEffect {
  const retyped = sample.flatMap(({ before, after }) =>
    before && after ? findRetypedNumbers(before, after) : [],
  );
  return {
    ...assessment,
    verb,
    database,
    collection,
    sample,
    notes: losesTimeLimit && !assessment.noUndo ? [NO_TIME_LIMIT, ...notes] : notes,
    line,
    command: printCommand(command),
    retyped: [...new Set(retyped)],
  };
}

export class WriteGate {
  readonly #targets = new ScriptTargets();
  readonly #dryWrites = new Map<string, DryWrite>();
  readonly #tally = { writes: 0, withoutUndo: 0, retyped: 0, untimed: 0 };
  readonly #renames: CollectionRename[] = [];
  #write: Write | undefined;
  #isAllAllowed = false;
  /** The last write was made without a question. */
  wasRoutine = false;

  constructor(private readonly setup: GateSetup) {}

  get outcome(): Pick<
    ScriptOutcome,
    'writes' | 'withoutUndo' | 'retyped' | 'untimed' | 'renames' | 'dryWrites' | 'warning'
  > {
    return {
      ...this.#tally,
      renames: this.#renames,
      warning: this.#write?.interruption,
      dryWrites: this.setup.isDry ? [...this.#dryWrites.values()] : undefined,
    };
  }

  #assess(write: ScriptWrite, depth: AssessJob['depth']): Promise<WriteAssessment> {
    const { server, scratch, signal, mayLock, room } = this.setup;
    return write.assess({
      server,
      scratch,
      signal,
      mayLock,
      depth,
      room: this.#write ? this.#write.room : room,
    });
  }

  /** Gives the reply for the script. */
  pass(db: Db, command: BsonDocument, { line, calls = 1 }: SandboxCommand): Promise<Uint8Array> {
    const write = readScriptWrite(db, command, this.#targets);
    return this.setup.isDry
      ? this.#list(write, command, line)
      : this.#make(write, command, line, calls);
  }

  async #make(
    write: ScriptWrite,
    command: BsonDocument,
    line: number | undefined,
    calls: number,
  ): Promise<Uint8Array> {
    const { setup } = this;
    setup.refuseIfReadOnly();
    let assessment = this.#isAllAllowed ? await this.#assess(write, 'undo') : undefined;
    let confirmed: number | undefined;
    this.wasRoutine = true;
    if (!assessment || assessment.noUndo || assessment.partialUndo) {
      this.wasRoutine = false;
      assessment = await this.#assess(write, 'sample');
      setup.progress({ message: 'waiting for you' });
      const allowsAll = await setup.ask(describeEffect(write, assessment, command, line));
      setup.progress({});
      this.#isAllAllowed ||= allowsAll;
      confirmed = assessment.count;
      setup.refuseIfReadOnly();
    }
    setup.signal.throwIfAborted();
    this.#write ??= await setup.openWrite(write);
    if (!assessment.noUndo && !this.#write.isRecorded)
      throw new DocentError(
        'no-undo',
        `There is no undo. ${NO_UNDO.off}`,
        'Nothing was written. Run the script again.',
      );
    const tally = this.#tally;
    tally.writes += calls;
    if (assessment.noUndo) tally.withoutUndo += calls;
    else if (write.losesTimeLimit) tally.untimed += calls;
    const onRetyped = (): void => void tally.retyped++;
    const reply = await write.run(
      { write: this.#write, confirmed, progress: setup.progress, onRetyped },
      !assessment.noUndo,
    );
    const ends = readRenameEnds(command);
    const { connectionId } = setup;
    if (ends)
      this.#renames.push({
        from: { connectionId, ...ends.from },
        to: { connectionId, ...ends.to },
      });
    return reply;
  }

  /** The calls that one line makes in a loop are listed as one. */
  async #list(
    write: ScriptWrite,
    command: BsonDocument,
    line: number | undefined,
  ): Promise<Uint8Array> {
    const key = JSON.stringify([
      line ?? this.#dryWrites.size,
      write.verb,
      write.database,
      write.collection,
    ]);
    const earlier = this.#dryWrites.get(key);
    if (!earlier && this.#dryWrites.size >= DRY_RUN.writes) {
      throw new DocentError(
        'script-limit',
        'A dry run lists at most 1,000 different writes, so it ended here.',
      );
    }
    const isSampled = (earlier?.calls ?? 0) < DRY_RUN.previewedCalls;
    const assessment = await this.#assess(write, isSampled ? 'sample' : 'count');
    const effect = describeEffect(write, assessment, command, line);
    const joined = <Item>(part: (one: ScriptEffect) => readonly Item[]): Item[] =>
      [...new Set([...(earlier ? part(earlier) : []), ...part(effect)])].slice(0, DRY_RUN.samples);
    this.#dryWrites.set(key, {
      ...(earlier ?? effect),
      calls: (earlier?.calls ?? 0) + 1,
      count: effect.count === undefined ? undefined : effect.count + (earlier?.count ?? 0),
      noUndo: earlier?.noUndo ?? effect.noUndo,
      sample: isSampled ? joined(({ sample }) => sample) : (earlier?.sample ?? []),
      retyped: joined(({ retyped }) => retyped),
      notes: joined(({ notes }) => notes),
    });
    return assessment.reply ?? encodeReply({ ok: 1 });
  }
}
