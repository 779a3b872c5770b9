import type { FileFormat } from '../../../core/transfer';
import { bsonCodec } from './bson';
import type { FormatCodec } from './codec';
import { csvCodec } from './csv';
import { jsonCodec } from './json';

/** The code for each entry of `FILE_FORMATS`. */
export const FORMAT_CODECS: Readonly<Record<FileFormat, FormatCodec>> = {
  json: jsonCodec,
  csv: csvCodec,
  bson: bsonCodec,
};
