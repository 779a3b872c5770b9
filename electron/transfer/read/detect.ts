/** Tells a file's format from its content, and from its name only where the content does not say. */

import { DocentError } from '../../../core/errors';
import { FILE_FORMAT_NAMES, FILE_FORMATS, type FileFormat } from '../../../core/transfer';
import { FORMAT_CODECS } from '../formats';
import type { FileHead } from '../formats/codec';
import { refuseForeignName, refuseForeignText } from './foreign-files';

async function findFormat(
  head: FileHead,
  formats: readonly FileFormat[],
): Promise<FileFormat | undefined> {
  for (const format of formats) if (await FORMAT_CODECS[format].recognises(head)) return format;
  return undefined;
}

const TEXT_FORMATS = FILE_FORMAT_NAMES.filter((format) => FILE_FORMATS[format].isText);
const BINARY_FORMATS = FILE_FORMAT_NAMES.filter((format) => !FILE_FORMATS[format].isText);

export const detectBinaryFormat = (head: FileHead): Promise<FileFormat | undefined> =>
  findFormat(head, BINARY_FORMATS);

function unknownFormat(name: string, finding: string, advice = ''): DocentError {
  const names = FILE_FORMAT_NAMES.flatMap((format) => FILE_FORMATS[format].mentions);
  const known = `Docent imports ${names.slice(0, -1).join(', ')} and ${names.at(-1)} files.`;
  return new DocentError('wrong-format', `${name} is ${finding}.`, known + advice);
}

/** `head` must be in UTF-8. Throws when nothing speaks for any format. */
export async function detectTextFormat(head: FileHead): Promise<FileFormat> {
  const { name } = head;
  const start = head.bytes.toString('utf8', 0, 4000);
  const controls = start.replace(/[^\p{Cc}]|\s/gu, '').length;
  if (controls > 8 + start.length / 20) throw unknownFormat(name, 'neither text nor BSON');
  const marked = await findFormat(
    head,
    TEXT_FORMATS.filter((format) => format !== 'csv'),
  );
  if (marked === 'json') return marked;
  refuseForeignText(head);
  if (marked) return marked;
  refuseForeignName(name);
  const extension = /\.(\w+)(\.gz)?$/i.exec(name)?.[1]?.toLowerCase();
  const named = TEXT_FORMATS.find((format) =>
    FILE_FORMATS[format].extensions.some((one) => one === extension),
  );
  // Many kinds of text have something of a table about them, so that is the weakest evidence.
  const format = named ?? (await findFormat(head, ['csv']));
  if (format) return format;
  const advice = ' If it is one of them, choose that under Format.';
  throw unknownFormat(name, 'text in no format that Docent recognises', advice);
}
