import type { Target, WriteOutcome } from '../../../core/contract';
import type { WriteCommand } from '../../../core/writes';
import { formatCount } from '../../ui/format';
import { call, errorInfo } from '../api';
import { type JobSpec, runJob } from '../jobs';
import { showDialog } from '../screens';

const NOTHING_WRITTEN = { matched: 0, modified: 0, upserted: 0 };

/**
 * Confirms a write by filter and runs it. It asks again when the matches outgrew the confirmed
 * count before anything was written. Undefined when the user declines.
 */
export async function runBulkWrite(
  target: Target,
  command: WriteCommand,
  job: JobSpec,
  caveat?: string,
): Promise<WriteOutcome | undefined> {
  let write = await showDialog('confirmWrite', { target, command, caveat });
  while (write) {
    const confirmed = write;
    const outcome = await runJob({ ...job, total: confirmed.expected }, (watch) =>
      call('writes/run', confirmed, watch),
    ).catch((error: unknown): WriteOutcome => ({ ...NOTHING_WRITTEN, failure: errorInfo(error) }));
    const { outgrown, modified, upserted, uncounted } = outcome;
    if (outgrown === undefined || modified + upserted > 0 || uncounted) return outcome;
    const grown = `Nothing was written, because the matches grew from ${formatCount(confirmed.expected)} to ${formatCount(outgrown)} after you confirmed.`;
    write = await showDialog('confirmWrite', {
      target,
      command,
      caveat: caveat ? `${grown} ${caveat}` : grown,
    });
  }
  return undefined;
}
