import { isAscii } from 'node:buffer';
import { basename } from 'node:path';
import { decodeIfValid } from '../../../core/bson';
import type { FileColumn, Question, ReadChoices } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { ENCODINGS, type FileFormat } from '../../../core/transfer';
import { csvReader } from '../csv/records';
import { jsonRecords } from '../json/records';
import { bsonRecords } from './bson-records';
import { detectEncoding, toUtf8 } from './encoding';
import { InputFile } from './file';
import { ByteWindow, type Parsed } from './window';

/** How one format's text becomes records. */
export interface Reader {
  readonly settled?: ReadChoices;
  readonly columns?: readonly FileColumn[];
  readonly questions?: readonly Question[];
  /** What the user should know about the records read so far. */
  notes?(): string[];
  records(window: ByteWindow): AsyncGenerator<Parsed[]>;
}

export interface FileSource extends Required<Omit<Reader, 'records'>> {
  readonly gzipped: boolean;
  /** Can be read once. */
  readonly records: AsyncGenerator<Parsed[]>;
  /** How much of the file the records so far came from, from 0 to 1. */
  fraction(): number;
}

/** Files that people take for ones we read, by their first bytes. */
const FOREIGN: readonly (readonly [hex: string, what: string, fix: string])[] = [
  ['504b0304', 'a workbook or a zip archive', 'Save the sheet as CSV, or unpack the archive.'],
  ['d0cf11e0', 'an old Excel workbook', 'Save the sheet as CSV.'],
  ['6de29981', 'a mongodump archive', 'Dump without --archive, and import the .bson files.'],
];

const STARTS_AS_JSON =
  /^(?:\s|\/\/[^\r\n]*[\r\n]|```\w*)*(?:\/\*|\[\s*(?:[{\]/]|$)|\{\s*(?:["'}]|[\p{L}\d_$]+\s*:)|db\.[^\r\n,]*\()/u;

function isBson(name: string, head: Buffer): boolean {
  if (/\.bson(\.gz)?$/i.test(name)) return true;
  const size = head.length < 5 ? 0 : head.readInt32LE(0);
  return size >= 5 && size <= head.length && decodeIfValid(head.subarray(0, size)) !== undefined;
}

function textFormat(name: string, text: Buffer): FileFormat {
  const isJson =
    /\.(nd)?jsonl?(\.gz)?$/i.test(name) || STARTS_AS_JSON.test(text.toString('utf8', 0, 4000));
  return isJson ? 'json' : 'csv';
}

function sourceOf(file: InputFile, chunks: AsyncGenerator<Buffer>, reader: Reader): FileSource {
  const window = new ByteWindow(chunks);
  async function* records(): AsyncGenerator<Parsed[]> {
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

/** Detects, from the file's first megabyte, all that `choices` leaves open. */
export async function openSource(path: string, choices: ReadChoices = {}): Promise<FileSource> {
  const file = await InputFile.open(path);
  const name = basename(path);
  const { bytes: head, whole } = await file.head();
  const [, what, fix] = FOREIGN.find(([magic]) => head.toString('hex', 0, 4) === magic) ?? [];
  if (what) throw new DocentError('wrong-format', `${name} is ${what}.`, fix);
  if (choices.format ? choices.format === 'bson' : isBson(name, head)) {
    return sourceOf(file, file.chunks(), { settled: { format: 'bson' }, records: bsonRecords });
  }

  const { encoding, doubt } = choices.encoding
    ? { encoding: choices.encoding, doubt: undefined }
    : detectEncoding(head);
  const parts: Buffer[] = [];
  for await (const part of toUtf8([head], encoding)) parts.push(part);
  const text = Buffer.concat(parts);
  const start = text.toString('utf8', 0, 4000);
  if (whole && text.toString().trim() === '')
    throw new DocentError('empty-file', `${name} is empty.`);
  if (!choices.format && start.replace(/[^\p{Cc}]|\s/gu, '').length > 8 + start.length / 20) {
    throw new DocentError(
      'wrong-format',
      `${name} is neither text nor BSON.`,
      'Docent imports JSON, CSV, TSV and .bson files.',
    );
  }
  const format = choices.format ?? textFormat(name, text);
  const reader: Reader =
    format === 'csv' ? await csvReader({ name, text, whole }, choices) : { records: jsonRecords };

  const late: string[] = [];
  const onLate =
    !choices.encoding && encoding === 'utf-8' && isAscii(head)
      ? (found: keyof typeof ENCODINGS): void =>
          void late.push(`Text further down is not UTF-8, and was read as ${ENCODINGS[found]}.`)
      : undefined;
  const question: Question | undefined = doubt && {
    about: 'encoding',
    message: `Line ${doubt.line}: the file is not UTF-8 and does not name its code page. As ${ENCODINGS[encoding]}, a word reads "${doubt.word}". Choose the encoding, or save the file as UTF-8.`,
  };
  return sourceOf(file, toUtf8(file.chunks(), encoding, onLate), {
    ...reader,
    settled: { ...choices, format, encoding, ...reader.settled },
    questions: [...(question ? [question] : []), ...(reader.questions ?? [])],
    notes: () => [...late, ...(reader.notes?.() ?? [])],
  });
}

export function refuseOpenQuestions({ questions: [question] }: FileSource): void {
  if (question) throw new DocentError('ambiguous', question.message);
}
