import { isAscii, isUtf8 } from 'node:buffer';
import { basename } from 'node:path';
import type { Question, ReadChoices } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { ENCODINGS, type Encoding, FILE_FORMATS, type FileFormat } from '../../../core/transfer';
import {
  convertToUtf8,
  detectEncoding,
  type EncodingGuess,
  encodingNamed,
  toUtf8,
} from '../../storage/text-encoding';
import { ByteWindow, type FileRecord } from '../files/byte-window';
import { InputFile } from '../files/input-file';
import { FORMAT_CODECS } from '../formats';
import type { FileFindings, FileHead } from '../formats/codec';
import { detectBinaryFormat, detectTextFormat } from './detect';
import { refuseForeignBinary } from './foreign-files';
import { surveyOnce } from './surveys';

export interface FileSource extends FileFindings {
  readonly settled: ReadChoices;
  readonly questions: readonly Question[];
  readonly gzipped: boolean;
  /** Can be read once. */
  readonly records: AsyncGenerator<FileRecord[]>;
  notes(): string[];
  /** How much of the file the records so far came from, from 0 to 1. */
  fraction(): number;
}

/** A file whose format is known, and the way to its bytes as that format's reader wants them. */
interface DecodedFile {
  readonly format: FileFormat;
  readonly head: FileHead;
  readonly encoding?: Encoding;
  readonly questions: readonly Question[];
  readonly notes: ReadonlySet<string>;
  decode(chunks: AsyncGenerator<Buffer>): AsyncGenerator<Buffer>;
}

/** XML states its encoding. Text that is valid UTF-8 was saved again since, whatever it states. */
function guessEncoding(bytes: Buffer): EncodingGuess {
  const start = bytes.toString('latin1', 0, 200);
  const stated = encodingNamed(/^<\?xml[^>]*encoding=["']([\w-]+)/.exec(start)?.[1] ?? '');
  const isTrusted = stated && !stated.startsWith('utf') && (isAscii(bytes) || !isUtf8(bytes));
  return isTrusted ? { encoding: stated } : detectEncoding(bytes);
}

async function decodeText(raw: FileHead, choices: ReadChoices): Promise<DecodedFile> {
  const { encoding, doubt }: EncodingGuess = choices.encoding
    ? { encoding: choices.encoding }
    : guessEncoding(raw.bytes);
  const head = { ...raw, bytes: await convertToUtf8(raw.bytes, encoding) };
  if (head.whole && head.bytes.toString().trim() === '')
    throw new DocentError('empty-file', `${head.name} is empty.`);
  const notes = new Set<string>();
  const onLate =
    !choices.encoding && encoding === 'utf-8' && isAscii(raw.bytes)
      ? (found: Encoding): void =>
          void notes.add(`Text further down is not UTF-8, and was read as ${ENCODINGS[found]}.`)
      : undefined;
  const question: Question | undefined = doubt && {
    about: 'encoding',
    message: `Line ${doubt.line}: the file is not UTF-8 and does not name its code page. As ${ENCODINGS[encoding]}, a word reads "${doubt.word}". Choose the encoding, or save the file as UTF-8.`,
    answers: [{ label: 'The text looks right', choices: { encoding } }],
  };
  return {
    format: choices.format ?? (await detectTextFormat(head)),
    head,
    encoding,
    questions: question ? [question] : [],
    notes,
    decode: (chunks) => toUtf8(chunks, encoding, onLate),
  };
}

async function decodeFile(input: InputFile, choices: ReadChoices): Promise<DecodedFile> {
  const head = { name: basename(input.path), ...(await input.head()) };
  refuseForeignBinary(head);
  const binary = await detectBinaryFormat(head);
  // A workbook or an archive cannot be read as anything else.
  const format = binary && binary !== 'bson' ? binary : (choices.format ?? binary);
  if (!format || FILE_FORMATS[format].isText) return decodeText(head, choices);
  return { format, head, questions: [], notes: new Set(), decode: (chunks) => chunks };
}

const BUCKETS_NOTE =
  'These records are the buckets of a time series. The import makes a time series that has every measurement.';

/** Detects all that `choices` leaves open. For most formats, the first megabyte is enough for that. */
export async function openFileSource(
  path: string,
  choices: ReadChoices = {},
  signal = new AbortController().signal,
): Promise<FileSource> {
  const input = await InputFile.open(path);
  const { format, head, encoding, questions, notes, decode } = await decodeFile(input, choices);
  const survey = <Result>(
    name: string,
    run: (window: ByteWindow) => Promise<Result>,
  ): Promise<Result> =>
    surveyOnce([input.version, encoding, name].join(), () => {
      const chunks = decode(input.chunks(signal));
      return run(new ByteWindow(chunks)).finally(() => chunks.return(undefined));
    });
  const reader = await FORMAT_CODECS[format].openReader(
    { ...head, input, signal, survey },
    choices,
  );
  const chunks = decode(input.chunks(signal));
  const window = new ByteWindow(chunks);
  async function* records(): AsyncGenerator<FileRecord[]> {
    try {
      yield* reader.records(window);
    } finally {
      await chunks.return(undefined);
    }
  }
  return {
    ...reader,
    settled: { ...choices, format, ...(encoding && { encoding }), ...reader.settled },
    questions: [...questions, ...(reader.questions ?? [])],
    gzipped: input.gzipped,
    records: records(),
    notes: () => [
      ...notes,
      ...(reader.holdsBuckets ? [BUCKETS_NOTE] : []),
      ...(reader.notes?.() ?? []),
    ],
    fraction:
      reader.fraction ?? (() => input.fraction * (1 - window.unread / (window.received || 1))),
  };
}

export function refuseOpenQuestions({ questions: [question] }: FileSource): void {
  if (question) throw new DocentError('ambiguous', question.message);
}

const LARGEST_SCRIPT = 4 * 1024 * 1024;

export async function readScriptText(path: string, encoding: Encoding): Promise<string> {
  const { bytes, whole } = await (await InputFile.open(path)).head(LARGEST_SCRIPT);
  if (whole) return (await convertToUtf8(bytes, encoding)).toString();
  const message = `${basename(path)} is larger than 4 MB, the most that opens as a script.`;
  throw new DocentError('too-large', message, 'Run it with mongosh, or split it.');
}
