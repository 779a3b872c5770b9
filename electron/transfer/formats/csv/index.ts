import type { ReadChoices, Rejection } from '../../../../core/contract';
import type { ByteWindow } from '../../files/byte-window';
import type { FileHead, FormatCodec, FormatReader } from '../codec';
import { Remarks } from '../remarks';
import { describeTable } from '../table/describe';
import { TableRecords } from '../table/records';
import type { TableRow } from '../table/rows';
import {
  guessPlainQuotes,
  guessSeparator,
  holdsWholeRows,
  looksLikeTable,
  sampleRows,
} from './layout';
import { csvRows } from './rows';
import { csvExporter } from './write';

const PLAIN_QUOTES = 'Quotes are read as ordinary text, since they would join whole rows.';

async function openCsv(head: FileHead, choices: ReadChoices): Promise<FormatReader> {
  const separator = choices.separator ?? (await guessSeparator(head));
  const plainQuotes = choices.plainQuotes ?? (await guessPlainQuotes(head, separator));
  const sample = await sampleRows(head, separator, { plainQuotes });
  const remarks = new Remarks();
  const table = new TableRecords(describeTable(sample, choices, separator), choices, remarks);
  async function* rows(window: ByteWindow): AsyncGenerator<(TableRow | Rejection)[]> {
    for await (const batch of csvRows(window, { separator, plainQuotes })) {
      for (const row of batch) {
        if ('cells' in row && holdsWholeRows(row, separator))
          remarks.add('A quoted cell holds what looks like whole rows', row.line);
      }
      yield batch;
    }
  }
  const { findings } = table;
  const guessed = plainQuotes && choices.plainQuotes === undefined ? [PLAIN_QUOTES] : [];
  return {
    ...findings,
    settled: { ...findings.settled, separator, ...(plainQuotes && { plainQuotes }) },
    notes: () => [...guessed, ...table.notes()],
    records: (window) => table.read(rows(window)),
  };
}

export const csvCodec: FormatCodec = {
  recognises: looksLikeTable,
  openReader: openCsv,
  exporter: csvExporter,
};
