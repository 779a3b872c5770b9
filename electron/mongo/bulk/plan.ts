import type { Collection } from 'mongodb';
import { decodeIfValid } from '../../../core/bson';
import type { UndoForecast, WritePlan } from '../../../core/contract';
import { describeUnwritable, findUnwritable, type Unwritable } from '../../../core/edit';
import { NO_UNDO, queryOf, touchedFields, type WriteCommand } from '../../../core/writes';
import { countDocuments, findRaw } from '../reads';
import { stoppable } from '../sessions';
import { type Description, describeWritable } from './description';
import type { Documents } from './identity';
import { isOrdinary } from './ordinary';
import { refuseUnsafePipeline } from './statement';

const SAMPLE = { count: 8, bytes: 1024 * 1024 };
const READ_AHEAD = 2000;
const NOT_BSON: Unwritable = { path: [], reason: 'holds invalid BSON' };

/** An update remembers every _id that it wrote, which takes memory. */
export const MOST_TRACKED = 5_000_000;

/** Why no write of this kind can be undone there. */
export function undoObstacle({ kind }: Description, deletes: boolean): string | undefined {
  if (kind === 'timeseries') return NO_UNDO.timeseries;
  return kind === 'capped' && deletes ? NO_UNDO.capped : undefined;
}

/** Operators can restore around an unwritable value. Only a lost field order needs a rewrite. */
function fieldsToRestore(command: WriteCommand): Set<string> | undefined {
  if (command.method === 'deleteMany' || command.update.type === 'array') return undefined;
  const removes = command.update.fields.some(({ name }) => name === '$unset' || name === '$rename');
  return removes ? undefined : touchedFields(command);
}

/** The room in the journal. Undefined when the connection keeps no undo history. */
type JournalBytes = number | undefined;

/** Learns from the documents, one by one, whether the journal can bring them back. */
class Forecast {
  noUndo: string | undefined;
  #room: number;
  #count = 0;
  #stuck = 0;
  #example: Unwritable | undefined;
  readonly #deletes: boolean;

  /** Without a command, the documents are deleted. */
  constructor(
    description: Description,
    journalBytes: JournalBytes,
    private readonly command?: WriteCommand,
  ) {
    this.#deletes = !command || command.method === 'deleteMany';
    this.#room = journalBytes ?? 0;
    this.noUndo =
      journalBytes === undefined ? NO_UNDO.off : undoObstacle(description, this.#deletes);
  }

  add(bytes: Uint8Array): void {
    const { command } = this;
    // An update journals each document twice: as it was, and as it became.
    this.#room -= bytes.length * (this.#deletes ? 1 : 2);
    if (this.#room < 0) this.noUndo ??= NO_UNDO.tooMuch;
    if (!this.#deletes && ++this.#count > MOST_TRACKED) this.noUndo ??= NO_UNDO.tooMuch;
    if (isOrdinary(bytes)) return;
    if (command) refuseUnsafePipeline(command, [bytes]);
    const whole = decodeIfValid(bytes);
    const restored = command && fieldsToRestore(command);
    const fields = whole?.fields.filter(({ name }) => restored?.has(name) ?? true);
    const found = fields ? findUnwritable({ type: 'document', fields }) : NOT_BSON;
    if (found) this.#stuck++;
    this.#example ??= found;
  }

  get result(): UndoForecast {
    if (this.noUndo || !this.#example) return { noUndo: this.noUndo };
    const why = describeUnwritable(this.#example);
    return { partialUndo: `Undo may not restore ${this.#stuck} of these documents. ${why}` };
  }
}

export async function planDeleting(
  collection: Collection,
  documents: Documents,
  journalBytes: JournalBytes,
): Promise<UndoForecast> {
  const forecast = new Forecast(await describeWritable(collection), journalBytes);
  for (const document of documents) forecast.add(document);
  return forecast.result;
}

/** Reads the matches, to count them and to learn whether the journal can bring them back. */
export async function planWrite(
  collection: Collection,
  command: WriteCommand,
  journalBytes: JournalBytes,
  signal: AbortSignal,
): Promise<WritePlan> {
  const query = queryOf(command);
  const forecast = new Forecast(await describeWritable(collection), journalBytes, command);
  const sample: Uint8Array[] = [];
  let sampleRoom = SAMPLE.bytes;
  let matched = 0;
  const complete = await stoppable(collection.db.client, signal, async (scope) => {
    const batchSize = forecast.noUndo ? SAMPLE.count : READ_AHEAD;
    const options = { ...scope, batchSize, readPreference: 'primary' };
    for await (const bytes of findRaw(collection, query, options)) {
      if (matched++ < SAMPLE.count && sampleRoom > 0) sample.push(new Uint8Array(bytes));
      sampleRoom -= bytes.length;
      forecast.add(bytes);
      if (forecast.noUndo && matched >= SAMPLE.count) return false;
    }
    return true;
  });
  if (!complete) matched = (await countDocuments(collection, query, true, signal)).value;
  return { matched, sample, ...forecast.result };
}
