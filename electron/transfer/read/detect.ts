import { DocentError } from '../../../core/errors';
import { FILE_FORMAT_NAMES, FILE_FORMATS, type FileFormat } from '../../../core/transfer';
import { FORMAT_CODECS } from '../formats';
import type { FileHead } from '../formats/codec';

/** Files that people try to import but Docent cannot read, told by their first bytes. */
const UNSUPPORTED_FILES: readonly (readonly [hex: string, what: string, fix: string])[] = [
  ['504b0304', 'a workbook or a zip archive', 'Save the sheet as CSV, or unpack the archive.'],
  ['d0cf11e0', 'an old Excel workbook', 'Save the sheet as CSV.'],
  ['6de29981', 'a mongodump archive', 'Dump without --archive, and import the .bson files.'],
];

export function refuseUnsupportedFile({ name, bytes }: FileHead): void {
  const start = bytes.toString('hex', 0, 4);
  const [, what, fix] = UNSUPPORTED_FILES.find(([magic]) => magic === start) ?? [];
  if (what) throw new DocentError('wrong-format', `${name} is ${what}.`, fix);
}

const findFormat = (head: FileHead, isText: boolean): FileFormat | undefined =>
  FILE_FORMAT_NAMES.find(
    (format) => FILE_FORMATS[format].isText === isText && FORMAT_CODECS[format].recognises(head),
  );

export const detectBinaryFormat = (head: FileHead): FileFormat | undefined =>
  findFormat(head, false);

/** `head` must be in UTF-8. Throws when it has too many control characters to be text. */
export function detectTextFormat(head: FileHead): FileFormat {
  const start = head.bytes.toString('utf8', 0, 4000);
  const controls = start.replace(/[^\p{Cc}]|\s/gu, '').length;
  if (controls <= 8 + start.length / 20) return findFormat(head, true) ?? 'csv';
  const names = FILE_FORMAT_NAMES.flatMap((format) => FILE_FORMATS[format].mentions);
  throw new DocentError(
    'wrong-format',
    `${head.name} is neither text nor BSON.`,
    `Docent imports ${names.slice(0, -1).join(', ')} and ${names.at(-1)} files.`,
  );
}
