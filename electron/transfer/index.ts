import { type BsonDocument, decode } from '../../core/bson';
import type { ReadChoices } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { recordUnit } from '../../core/transfer';
import { isRejection } from './files/byte-window';
import { openFileSource, refuseOpenQuestions } from './read/file-source';

/**
 * A file's documents, with everything that `choices` leaves open detected as the import dialog
 * would. Throws where the dialog would ask, and at the first record that it would reject.
 */
export async function* readDocuments(
  path: string,
  choices: ReadChoices = {},
): AsyncGenerator<BsonDocument> {
  const source = await openFileSource(path, choices);
  refuseOpenQuestions(source);
  const unit = recordUnit(source.settled.format);
  for await (const records of source.records) {
    for (const record of records) {
      if (!isRejection(record)) yield decode(record.bytes);
      else throw new DocentError('bad-record', `${unit} ${record.line}: ${record.reason}`);
    }
  }
}
