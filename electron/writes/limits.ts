import type { ServerLimit } from '../../core/contract';
import { DOLLAR_NAME_LIMIT } from './engine/statements';
import type { WriteTarget } from './engine/target';

/**
 * The ways in which writes and undo are less safe on this server than on a current MongoDB replica
 * set.
 */
export function serverLimits({
  capabilities,
  description,
  mayBeSharded,
  shardKey,
  takesTransactions,
}: WriteTarget): ServerLimit[] {
  const { fingerprints, expressions, dollarNames, collectionUuid } = capabilities;
  const isWritable = ['plain', 'capped', 'hidden'].includes(description.kind);
  const transactions = isWritable ? takesTransactions : capabilities.transactions;
  const lack = capabilities.transactions
    ? 'Docent cannot use transactions on this collection.'
    : 'This server has no transactions.';
  const isNamedOnly =
    description.kind === 'hidden' || (description.kind === 'plain' && !description.uuid);
  const limits: Record<ServerLimit['about'], string | false> = {
    transactions:
      !transactions &&
      `${lack} If another client changes the same field while a bulk update runs, the undo can take that change back too.`,
    guard:
      !transactions &&
      !fingerprints &&
      (expressions
        ? 'This server cannot compare types inside a write. If another client changes only a type or a letter’s case at the same moment as your save, that change is overwritten.'
        : 'This server may not check and write a document in one step. If another client writes to the same document at the same moment as you do, either change can be lost.'),
    collection: isNamedOnly
      ? 'Docent cannot read this collection’s UUID, so undo cannot tell it from a new collection with the same name.'
      : !collectionUuid &&
        'If another client replaces a collection while Docent writes to it, this server lets the write go on in the new one.',
    names: expressions && !dollarNames && DOLLAR_NAME_LIMIT,
    shards:
      mayBeSharded &&
      shardKey.length === 0 &&
      'This user may not read the shard key, so Docent cannot tell apart two documents that have the same _id on different shards.',
  };
  return Object.entries(limits).flatMap(([about, text]) =>
    text ? [{ about: about as ServerLimit['about'], text }] : [],
  );
}

/** For a confirmation: the limits that bear on a write of this kind. */
export function weakerPromises(
  target: WriteTarget,
  kind: 'insert' | 'update' | 'delete',
): string | undefined {
  const applies: Record<ServerLimit['about'], boolean> = {
    collection: !target.description.uuid && target.description.kind !== 'missing',
    transactions: kind === 'update',
    guard: kind === 'delete' || (kind === 'update' && !target.capabilities.expressions),
    // The plan names the documents that have such names.
    names: false,
    shards: kind !== 'insert',
  };
  return (
    serverLimits(target)
      .filter(({ about }) => applies[about])
      .map(({ text }) => text)
      .join(' ') || undefined
  );
}
