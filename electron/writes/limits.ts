import type { ServerLimit } from '../../core/contract';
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
}: WriteTarget): ServerLimit[] {
  const { transactions, fingerprints, expressions, collectionUuid } = capabilities;
  const isNamedOnly =
    description.kind === 'hidden' || (description.kind === 'plain' && !description.uuid);
  const limits: Record<ServerLimit['about'], string | false> = {
    transactions:
      !transactions &&
      'This server has no transactions. If another client changes the same field in the moment of a bulk update, undo takes that change back too.',
    guard:
      !transactions &&
      !fingerprints &&
      (expressions
        ? 'This server cannot compare types inside a write. If another client changes only a type or a letter’s case in the moment of a save, that change is overwritten.'
        : 'This server can only compare plain values inside a write. If another client adds a field or changes only a type in the moment of a save or a delete, that change can be lost.'),
    collection: isNamedOnly
      ? 'Docent cannot read this collection’s UUID, so undo cannot tell it from a new collection with the same name.'
      : !collectionUuid &&
        'If another client replaces a collection while Docent writes to it, this server lets the write go on in the new one.',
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
    guard: kind === 'delete',
    shards: kind !== 'insert',
  };
  return (
    serverLimits(target)
      .filter(({ about }) => applies[about])
      .map(({ text }) => text)
      .join(' ') || undefined
  );
}
