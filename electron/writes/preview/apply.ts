import type { ClientSession } from 'mongodb';
import type { DocumentChange } from '../../../core/contract';
import type { UpdateCommand } from '../../../core/update/command';
import { oneByOne } from '../bulk/order';
import { NarrowedCommand, refuseUnsafePipeline } from '../bulk/statement';
import { sendUpsert } from '../bulk/upsert';
import { type RawDocuments, StoredDocuments } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import { Write } from '../engine/write';

/** Runs the update on `documents` alone, in their order, by the same statements as the real write. */
export async function applyUpdate(
  target: WriteTarget,
  command: UpdateCommand,
  documents: RawDocuments,
  session: ClientSession,
): Promise<DocumentChange[]> {
  refuseUnsafePipeline(command, documents);
  const write = Write.unrecorded();
  if (documents.length === 0 && command.upsert) {
    return [{ after: await sendUpsert(write, target, command, session) }];
  }
  const runs = documents.length > 0 ? oneByOne(documents) : [[]];
  const { rejection } = await new NarrowedCommand(target, command).send(write, runs, session);
  if (rejection) throw rejection.error;
  const stored = await StoredDocuments.read(target, documents, { session });
  return documents.map((before) => ({ before, after: stored.follow(before) }));
}
