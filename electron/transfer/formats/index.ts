import type { FileFormat } from '../../../core/transfer';
import { archiveCodec } from './archive';
import { bsonCodec } from './bson';
import type { FormatCodec } from './codec';
import { csvCodec } from './csv';
import { jsonCodec } from './json';
import { xlsxCodec } from './xlsx';
import { xmlCodec } from './xml';

/** The code for each entry of `FILE_FORMATS`. */
export const FORMAT_CODECS: Readonly<Record<FileFormat, FormatCodec>> = {
  json: jsonCodec,
  xml: xmlCodec,
  csv: csvCodec,
  xlsx: xlsxCodec,
  archive: archiveCodec,
  bson: bsonCodec,
};
