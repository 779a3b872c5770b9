import type { ErrorInfo } from '../../../core/contract';
import { describeRejection } from '../../connections/errors';
import { applyChanges } from '../../writes/engine/apply';
import type { ApplyOptions, ChangeResult } from '../../writes/engine/guarded-batch';
import type { ExplicitChange } from '../../writes/engine/statements';
import type { WriteTarget } from '../../writes/engine/target';
import type { Write } from '../../writes/engine/write';
import type { Report } from './report';
import type { Step } from './steps';

const CHANGED = 'Someone else changed the stored document at the same moment.';

const changeFor = ({ bytes, stored, ownId }: Step): ExplicitChange =>
  stored
    ? { kind: 'update', before: stored, after: bytes }
    : { kind: 'insert', after: bytes, generatedId: !ownId };

function reasonFor(result: ChangeResult | undefined): string | undefined {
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

/** Hands batches of steps to the write engine, and counts what became of each. */
export class StepWriter {
  inserted = 0;
  updated = 0;
  skipped = 0;
  warning: ErrorInfo | undefined;
  /** A record was rejected, and the user asked to stop there. */
  halted = false;

  constructor(
    private readonly engine: Write,
    readonly target: WriteTarget,
    private readonly report: Report,
    private readonly options: ApplyOptions,
  ) {}

  /** Never throws. Gives the error that ends the load, if any. */
  async write(batch: readonly Step[]): Promise<unknown> {
    const { ordered } = this.options;
    const firstRejected = ordered ? batch.findIndex(({ action }) => action === 'reject') : -1;
    const steps = firstRejected < 0 ? batch : batch.slice(0, firstRejected + 1);
    // In the file's order when an error is to stop the load, and otherwise in few commands.
    const planned = ordered
      ? steps.filter(({ action }) => action === 'insert' || action === 'update')
      : ['update', 'insert'].flatMap((kind) => steps.filter(({ action }) => action === kind));
    const applied = await applyChanges(
      this.engine,
      this.target,
      planned.map(changeFor),
      this.options,
    );
    this.warning ??= applied.warning;
    const results = new Map(planned.map((step, at) => [step, applied.results[at]]));
    const rejected: Step[] = [];
    for (const step of steps) {
      const result = results.get(step);
      const reason = step.reason ?? reasonFor(result);
      if (result?.status === 'written') this[step.stored ? 'updated' : 'inserted']++;
      else if (this.halted) continue;
      else if (reason !== undefined) rejected.push({ ...step, reason });
      else if (step.action === 'skip') this.skipped++;
      this.halted = ordered === true && rejected.length > 0;
    }
    return this.report.add(rejected).then(
      () => applied.error,
      (error: unknown) => applied.error ?? error,
    );
  }
}
