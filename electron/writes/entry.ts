import type { ErrorInfo, UndoEntry } from '../../core/contract';
import type { Journal, JournalSlot } from '../storage/journal';

export type EntryFacts = Pick<UndoEntry, 'target' | 'server' | 'kind' | 'count' | 'subject'>;

interface Ended {
  readonly failure?: ErrorInfo;
  readonly stopped?: boolean;
}

/**
 * Gives a write its entry in the undo history. The slot can go to another process. The entry stays
 * only if something was written, and its count comes from what was recorded, not from the caller.
 */
export async function withEntry<Outcome extends object>(
  journal: Journal,
  facts: EntryFacts,
  run: (slot: JournalSlot) => Promise<Outcome>,
): Promise<Outcome & { undoId?: string }> {
  const entry = await journal.begin(facts);
  const outcome = await run(entry.slot).catch(async (error: unknown) => {
    await entry.finish('failed');
    throw error;
  });
  const { failure, stopped }: Ended = outcome;
  const kept = await entry.finish(failure ? 'failed' : stopped ? 'stopped' : 'done');
  return kept ? { ...outcome, undoId: entry.id } : outcome;
}
