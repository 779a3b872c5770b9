import type { ErrorInfo } from '../../../core/contract';
import { describeRejection } from '../../connections/errors';
import { applyChanges } from '../../writes/engine/apply';
import type { ApplyOptions, ChangeResult } from '../../writes/engine/guarded-batch';
import type { ExplicitChange } from '../../writes/engine/statements';
import type { WriteTarget } from '../../writes/engine/target';
import type { Write } from '../../writes/engine/write';
import type { PlannedRecord } from './plan';
import type { RejectionReport } from './report';
import { TypeChanges } from './type-changes';

const CHANGED = 'Someone else changed the stored document at the same moment.';

const changeFor = ({ bytes, stored, hasOwnId }: PlannedRecord): ExplicitChange =>
  stored
    ? { kind: 'update', before: stored, after: bytes }
    : { kind: 'insert', after: bytes, generatedId: !hasOwnId };

export function reasonFor(result: ChangeResult | undefined): string | undefined {
  if (result?.status === 'stale') return CHANGED;
  if (result?.status !== 'rejected') return undefined;
  const { message, hint, serverCode } = describeRejection(result.error);
  // Once a reply grows large, the server leaves its messages out.
  const isBare = result.error instanceof Error && /^(n\/a)?$/.test(result.error.message);
  if (isBare) return hint ?? `MongoDB refused it with the code ${serverCode}.`;
  return message.replace(
    /^E11000 .* index: (.+?) (?:collation: .* )?dup key: (.*)$/s,
    'A duplicate key: the index $1 has $2 already.',
  );
}

/** Hands batches of records to the write engine, and counts what became of each. */
export class RecordWriter {
  inserted = 0;
  updated = 0;
  skipped = 0;
  /** Records before `lastLine` that were neither written, skipped nor rejected, since the load ended. */
  unsettled = 0;
  /** Where the last record that was written, skipped or rejected starts. */
  lastLine = 0;
  readonly typeChanges = new TypeChanges();
  warning: ErrorInfo | undefined;
  /** A record was rejected, and the user asked to stop there. */
  halted = false;
  /** The documents of the latest batch. */
  #sent: Uint8Array[] = [];

  constructor(
    private readonly engine: Write,
    readonly target: WriteTarget,
    private readonly report: RejectionReport,
    private readonly options: ApplyOptions,
    /** How many documents a record stands for. */
    private readonly weigh: (record: Uint8Array) => number = () => 1,
  ) {}

  #countWritten({ stored, bytes }: PlannedRecord): void {
    if (!stored) this.inserted += this.weigh(bytes);
    else {
      this.updated++;
      this.typeChanges.add(stored, bytes);
    }
  }

  /**
   * Never throws. Gives the error that ends the load, if any. `earlier` is what this gave for the
   * batch before, if that is still under way. These inserts are then sent only after its success.
   */
  async write(batch: readonly PlannedRecord[], earlier?: Promise<unknown>): Promise<unknown> {
    const { ordered } = this.options;
    const firstRejected = ordered ? batch.findIndex(({ action }) => action === 'reject') : -1;
    const records = firstRejected < 0 ? batch : batch.slice(0, firstRejected + 1);
    const withAction = (wanted: string): PlannedRecord[] =>
      records.filter(({ action }) => action === wanted);
    // To stop at the first error, the file's order must be kept. Otherwise, grouping by kind takes
    // fewer commands.
    const toWrite = ordered
      ? records.filter(({ action }) => action === 'insert' || action === 'update')
      : withAction('update').concat(withAction('insert'));
    const overlap = earlier && { isDue: earlier.then((error) => !error), sentBefore: this.#sent };
    this.#sent = toWrite.map(({ bytes }) => bytes);
    const applied = await applyChanges(
      this.engine,
      this.target,
      toWrite.map(changeFor),
      overlap ? { ...this.options, ...overlap } : this.options,
    );
    const earlierError = await earlier;
    if (earlierError) return earlierError;
    this.warning ??= applied.warning;
    for (const [at, record] of toWrite.entries()) record.result = applied.results[at];
    const rejected: PlannedRecord[] = [];
    let untried = 0;
    for (const record of records) {
      const { result } = record;
      const reason = record.reason ?? reasonFor(result);
      if (result?.status === 'written') this.#countWritten(record);
      else if (!this.halted && reason !== undefined) rejected.push({ ...record, reason });
      else if (!this.halted && record.action === 'skip') this.skipped++;
      else {
        untried++;
        continue;
      }
      this.unsettled += untried;
      untried = 0;
      this.lastLine = record.record.line;
      this.halted = ordered === true && rejected.length > 0;
    }
    return this.report.add(rejected).then(
      () => applied.error,
      (error: unknown) => applied.error ?? error,
    );
  }
}
