import { isAscii, isUtf8 } from 'node:buffer';
import chardet from 'chardet';
import iconv from 'iconv-lite';
import { ENCODINGS, type Encoding } from '../../core/transfer';

const MARKS: readonly (readonly [hex: string, Encoding])[] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** Windows code pages in place of the ISO sets that they resemble. */
const WINDOWS_CODE_PAGES: Readonly<Record<string, Encoding>> = {
  'iso-8859-1': 'windows-1252',
  'iso-8859-2': 'windows-1250',
  'iso-8859-7': 'windows-1253',
  'iso-8859-8': 'windows-1255',
  'iso-8859-9': 'windows-1254',
};

const LATIN: readonly Encoding[] = ['windows-1252', 'windows-1250', 'windows-1254'];
const WORD = /[A-Za-z]*[\x80-\xff][\x40-\x5a\x5f-\x7a\x80-\xff]*/g;
const LONG_BYTES = 65_000;
const MOST_WORDS = 2000;
/**
 * Letters and signs that rarely occur in Western European words, and so suggest another code page.
 */
const NOT_WESTERN =
  /\p{L}[³¹¿¥£¾¼]\p{L}|[³¹£¥]\p{Ll}{2}|\p{Ll}{2}[³¹]|[ìýþðÝÞÐŸ\ufffd]|ø[íá]|èí|\p{Ll}\p{Lu}(?<![A-Z])/u;
const SURE_CONFIDENCE = 50;
/** Statistics say nothing about fewer different words than this. */
const FEWEST_WORDS = 10;

export interface EncodingGuess {
  readonly encoding: Encoding;
  /** A word that other code pages would read differently, when nothing decides among them. */
  readonly doubt?: { readonly line: number; readonly word: string };
}

/** The encoding that a file means by a name such as `ISO-8859-1`, if Docent has it. */
export function encodingNamed(given: string): Encoding | undefined {
  const name = given.toLowerCase();
  if (Object.hasOwn(ENCODINGS, name)) return name as Encoding;
  if (/^(gbk|gb2312)$/.test(name)) return 'gb18030';
  return Object.hasOwn(WINDOWS_CODE_PAGES, name) ? WINDOWS_CODE_PAGES[name] : undefined;
}

function wideEncoding(head: Buffer): Encoding | undefined {
  const start = head.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const sample = head.subarray(0, 2000);
  const zeros = (parity: number): number =>
    sample.filter((byte, at) => byte === 0 && at % 2 === parity).length / sample.length;
  if (zeros(1) > 0.2 && zeros(0) < 0.05) return 'utf-16le';
  return zeros(0) > 0.2 && zeros(1) < 0.05 ? 'utf-16be' : undefined;
}

function ranked(words: readonly Buffer[]): { encoding: Encoding; confidence: number }[] {
  const sample = Buffer.concat(words.flatMap((word) => [word, Buffer.from(' ')]));
  return chardet.analyse(sample).flatMap(({ name, confidence }) => {
    const encoding = WINDOWS_CODE_PAGES[name.toLowerCase()] ?? (name.toLowerCase() as Encoding);
    const fits = encoding in ENCODINGS && !encoding.startsWith('utf');
    return fits && !iconv.decode(sample, encoding).includes('\ufffd')
      ? { encoding, confidence }
      : [];
  });
}

export function detectEncoding(head: Buffer): EncodingGuess {
  const wide = wideEncoding(head);
  // The start of a long file may end in the middle of a character.
  const cuts = head.length > LONG_BYTES ? [0, 1, 2, 3] : [0];
  if (wide || cuts.some((cut) => isUtf8(head.subarray(0, head.length - cut))))
    return { encoding: wide ?? 'utf-8' };
  const raw = head.toString('latin1');
  const found: RegExpExecArray[] = [];
  // Bounded, since the pattern would crawl through a very long run of letters.
  for (const piece of raw.matchAll(/[\x40-\xff]{1,200}/g)) {
    const cut = piece.index + piece[0].length === raw.length && raw.length > LONG_BYTES;
    if (!cut && piece[0].length < 200 && /[\x80-\xff]/.test(piece[0])) found.push(piece);
    if (found.length === MOST_WORDS) break;
  }
  const words = found
    .flatMap(([text]) => text.match(WORD) ?? [])
    .map((word) => Buffer.from(word, 'latin1'));
  const [first] = words;
  // A few stray bytes in UTF-8 cost their own records, and do not garble all the others.
  if (!first || words.filter((word) => isUtf8(word)).length * 2 >= words.length) {
    return { encoding: 'utf-8' };
  }
  const western = words.map((word) => iconv.decode(word, 'windows-1252'));
  const isLatin =
    western.filter((word) => /[^A-Za-z]{3}|[^\p{L}’´]{2}|^[^A-Za-z]{2}$/u.test(word)).length * 5 <=
    words.length;
  if (isLatin && western.filter((word) => NOT_WESTERN.test(word)).length * 20 <= words.length) {
    return { encoding: 'windows-1252' };
  }
  const [best, second] = ranked(words).filter(
    ({ encoding }) => LATIN.includes(encoding) === isLatin,
  );
  const encoding = best?.encoding ?? 'windows-1252';
  const lead = (best?.confidence ?? 0) - (second?.confidence ?? 0);
  const isSure = (best?.confidence ?? 0) >= SURE_CONFIDENCE && lead >= 10;
  if (isSure && new Set(western).size >= FEWEST_WORDS) return { encoding };
  const line = raw.slice(0, found[0]?.index).split(/\r\n?|\n/).length;
  return { encoding, doubt: { line, word: iconv.decode(first, encoding) } };
}

/** Bytes that the code page lacks become invalid UTF-8, so that their record is rejected. */
function encodeUtf8(text: string, encoding: Encoding): Buffer {
  const bytes = Buffer.from(text);
  if (encoding.startsWith('utf')) return bytes;
  for (let at = bytes.indexOf('\ufffd'); at >= 0; at = bytes.indexOf('\ufffd', at))
    bytes[at] = 0xff;
  return bytes;
}

/**
 * The same text in UTF-8, with no byte order mark. Given `onLate`, text that has been plain ASCII
 * so far is detected again where it first is not.
 */
export async function* toUtf8(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  given: Encoding,
  onLate?: (encoding: Encoding) => void,
): AsyncGenerator<Buffer> {
  let encoding = given;
  let undecided = onLate !== undefined;
  let first = true;
  let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
  for await (const chunk of chunks) {
    if (undecided && !isAscii(chunk)) {
      undecided = false;
      const late = detectEncoding(chunk);
      if (!late.doubt && !late.encoding.startsWith('utf')) {
        encoding = late.encoding;
        onLate?.(encoding);
      }
    }
    if (encoding !== 'utf-8') decoder ??= iconv.getDecoder(encoding);
    const marked = first && chunk.toString('hex', 0, 3) === 'efbbbf';
    first = false;
    const content = marked ? chunk.subarray(3) : chunk;
    yield decoder ? encodeUtf8(decoder.write(content), encoding) : content;
  }
  if (decoder) yield encodeUtf8(decoder.end() ?? '', encoding);
}

export async function convertToUtf8(bytes: Buffer, encoding: Encoding): Promise<Buffer> {
  const parts: Buffer[] = [];
  for await (const part of toUtf8([bytes], encoding)) parts.push(part);
  return Buffer.concat(parts);
}
