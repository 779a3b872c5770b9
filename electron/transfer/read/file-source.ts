import { isAscii } from 'node:buffer';
import { basename } from 'node:path';
import type { Question, ReadChoices } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { ENCODINGS, FILE_FORMATS } from '../../../core/transfer';
import { convertToUtf8, detectEncoding, toUtf8 } from '../../storage/text-encoding';
import { ByteWindow, type FileRecord } from '../files/byte-window';
import { InputFile } from '../files/input-file';
import { FORMAT_CODECS } from '../formats';
import type { FileHead, FormatCodec, FormatReader } from '../formats/codec';
import { detectBinaryFormat, detectTextFormat, refuseUnsupportedFile } from './detect';

export interface FileSource extends Required<Omit<FormatReader, 'records'>> {
  readonly gzipped: boolean;
  /** Can be read once. */
  readonly records: AsyncGenerator<FileRecord[]>;
  /** How much of the file the records so far came from, from 0 to 1. */
  fraction(): number;
}

function createSource(
  file: InputFile,
  chunks: AsyncGenerator<Buffer>,
  reader: FormatReader,
): FileSource {
  const window = new ByteWindow(chunks);
  async function* records(): AsyncGenerator<FileRecord[]> {
    try {
      yield* reader.records(window);
    } finally {
      await chunks.return(undefined);
    }
  }
  const { settled = {}, columns = [], questions = [], notes = (): string[] => [] } = reader;
  const fraction = (): number => file.fraction * (1 - window.unread / (window.received || 1));
  return {
    settled,
    columns,
    questions,
    notes,
    gzipped: file.gzipped,
    records: records(),
    fraction,
  };
}

async function openText(file: InputFile, raw: FileHead, choices: ReadChoices): Promise<FileSource> {
  const { encoding, doubt } = choices.encoding
    ? { encoding: choices.encoding, doubt: undefined }
    : detectEncoding(raw.bytes);
  const head = { ...raw, bytes: await convertToUtf8(raw.bytes, encoding) };
  if (head.whole && head.bytes.toString().trim() === '')
    throw new DocentError('empty-file', `${head.name} is empty.`);
  const format = choices.format ?? detectTextFormat(head);
  const reader = await FORMAT_CODECS[format].openReader(head, choices);
  const lateNotes: string[] = [];
  const onLate =
    !choices.encoding && encoding === 'utf-8' && isAscii(raw.bytes)
      ? (found: keyof typeof ENCODINGS): void =>
          void lateNotes.push(
            `Text further down is not UTF-8, and was read as ${ENCODINGS[found]}.`,
          )
      : undefined;
  const question: Question | undefined = doubt && {
    about: 'encoding',
    message: `Line ${doubt.line}: the file is not UTF-8 and does not name its code page. As ${ENCODINGS[encoding]}, a word reads "${doubt.word}". Choose the encoding, or save the file as UTF-8.`,
  };
  return createSource(file, toUtf8(file.chunks(), encoding, onLate), {
    ...reader,
    settled: { ...choices, format, encoding, ...reader.settled },
    questions: [...(question ? [question] : []), ...(reader.questions ?? [])],
    notes: () => [...lateNotes, ...(reader.notes?.() ?? [])],
  });
}

/** Detects, from the file's first megabyte, all that `choices` leaves open. */
export async function openFileSource(path: string, choices: ReadChoices = {}): Promise<FileSource> {
  const file = await InputFile.open(path);
  const head = { name: basename(path), ...(await file.head()) };
  refuseUnsupportedFile(head);
  const format = choices.format ?? detectBinaryFormat(head);
  if (!format || FILE_FORMATS[format].isText) return openText(file, head, choices);
  const reader = await FORMAT_CODECS[format].openReader(head, choices);
  return createSource(file, file.chunks(), { ...reader, settled: { format, ...reader.settled } });
}

/** Undefined unless the source's format keeps indexes and options in a second file. */
export const metadataCodec = ({ settled: { format } }: FileSource): FormatCodec['metadata'] =>
  format && FORMAT_CODECS[format].metadata;

export function refuseOpenQuestions({ questions: [question] }: FileSource): void {
  if (question) throw new DocentError('ambiguous', question.message);
}
