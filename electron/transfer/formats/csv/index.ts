import type { FormatCodec } from '../codec';
import { csvReader } from './records';
import { writeCsv } from './write';

export const csvCodec: FormatCodec = {
  // CSV has no mark of its own. Text that no format recognises is read as CSV.
  recognises: () => false,
  openReader: csvReader,
  write: writeCsv,
};
