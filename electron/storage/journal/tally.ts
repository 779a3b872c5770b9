import type { RecordedWrite } from './steps';

export interface WriteTally {
  /** Documents that were written, or may have been. */
  readonly count: number;
  /** Whether there is anything to undo. */
  readonly isEmpty: boolean;
  readonly hasUnknown: boolean;
}

export async function tallyWrite({ steps }: RecordedWrite): Promise<WriteTally> {
  const tally = { count: 0, isEmpty: true, hasUnknown: false };
  let contents = 0;
  for (const step of steps) {
    const fates = (await step.fates()).filter((fate) => fate !== 'unwritten');
    if (step.source === 'contents') {
      contents += fates.length;
    } else if (fates.length > 0) {
      tally.isEmpty = false;
      tally.hasUnknown ||= fates.includes('unknown');
      if (!step.action) tally.count += fates.length;
      else if (/^(drop|replace)$/.test(step.action.type)) tally.count += contents;
      contents = 0;
    }
  }
  return tally;
}
