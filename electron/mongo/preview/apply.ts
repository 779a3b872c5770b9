import type { ClientSession, Collection } from 'mongodb';
import type { DocumentChange } from '../../../core/contract';
import type { UpdateCommand } from '../../../core/update/command';
import { type Documents, pairUp, readCurrent } from '../bulk/identity';
import { matchesAmong, refuseUnsafePipeline, sendUpsert, sendWrite } from '../bulk/statement';

/** Runs the update on `documents` alone, by the same statements as the real write. */
export async function applyUpdate(
  collection: Collection,
  command: UpdateCommand,
  documents: Documents,
  session?: ClientSession,
): Promise<DocumentChange[]> {
  refuseUnsafePipeline(command, documents);
  if (documents.length === 0 && command.upsert) {
    return [{ after: (await sendUpsert(collection, command, { session })).upserted }];
  }
  await sendWrite(collection, command, matchesAmong(command, documents), { session });
  return pairUp(documents, await readCurrent(collection, documents, session));
}
