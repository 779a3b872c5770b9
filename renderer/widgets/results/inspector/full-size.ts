/** Works out how to show one value at full size. */
import {
  type BsonValue,
  base64ToBytes,
  binaryToUuid,
  bytesToHex,
  decodeStoredRaw,
  millisToIso,
  objectIdTime,
  type RawValue,
  spellInvalidBytes,
} from '../../../../core/bson';
import {
  type DisplaySettings,
  ENCRYPTED_SUBTYPE,
  formatDate,
  previewValue,
} from '../../../../core/display';
import { indentJson } from '../../../../core/display/json-in-text';
import { DocentError, rethrowUnless } from '../../../../core/errors';
import { printValue } from '../../../../core/syntax';
import { decodeText, imageType } from '../../values/content';
import { shorten } from '../json/shorten';

export interface FullSize {
  readonly text: string;
  readonly isCode: boolean;
  /** A large value was cut before it was decoded. */
  readonly isShortened?: boolean;
  /** The indented form of a string that holds JSON. */
  readonly json?: string;
  readonly image?: Blob;
  /** Other ways to read the value, each with its label. */
  readonly facts?: Readonly<Record<string, string>>;
}

const LARGEST_DECODED_BYTES = 48 * 1024;
const HEX_BYTES = 4096;
const BYTES_PER_LINE = 8;
const BASE64 = /^(?:data:image\/[\w.+-]+;base64,)?([A-Za-z\d+/]{24})/;

function asImage(bytes: Uint8Array): Blob | undefined {
  const type = imageType(bytes);
  return type === undefined ? undefined : new Blob([bytes.slice()], { type });
}

/** An address is never fetched, so only an image that the text itself holds is shown. */
function imageInText(text: string): Blob | undefined {
  if (/^\s*<(svg|\?xml)/.test(text)) return asImage(new TextEncoder().encode(text));
  const start = BASE64.exec(text);
  if (!start?.[1]) return undefined;
  try {
    const isImage = text.startsWith('data:') || imageType(base64ToBytes(start[1])) !== undefined;
    return isImage ? asImage(base64ToBytes(text.replace(/^data:[^,]*,|\s/g, ''))) : undefined;
  } catch (error) {
    return rethrowUnless(error, DocentError);
  }
}

function hexDump(bytes: Uint8Array): string {
  const lines: string[] = [];
  for (let at = 0; at < bytes.length; at += BYTES_PER_LINE) {
    const line = bytes.subarray(at, at + BYTES_PER_LINE);
    const letters = String.fromCharCode(...line).replace(/[^ -~]/g, '.');
    lines.push(
      `${bytesToHex(line)
        .replace(/../g, '$& ')
        .padEnd(BYTES_PER_LINE * 3)} ${letters}`,
    );
  }
  return lines.join('\n');
}

function fromText(text: string): FullSize {
  return {
    text: spellInvalidBytes(text),
    isCode: false,
    json: indentJson(text),
    image: imageInText(text),
  };
}

function fromBytes(bytes: Uint8Array, isWhole: boolean): FullSize {
  const image = asImage(bytes);
  const text = image ? undefined : decodeText(bytes);
  if (text) return fromText(text);
  const shown = isWhole ? bytes : bytes.subarray(0, HEX_BYTES);
  return { text: hexDump(shown), isCode: false, image, isShortened: shown.length < bytes.length };
}

function factsAbout(value: BsonValue, display: DisplaySettings): FullSize['facts'] {
  if (value.type === 'date')
    return { UTC: millisToIso(value.millis), Milliseconds: String(value.millis) };
  if (value.type === 'objectId') return { Created: formatDate(objectIdTime(value.hex), display) };
  if (value.type === 'timestamp')
    return { Time: formatDate(BigInt(value.seconds) * 1000n, display) };
  return undefined;
}

export function readFullSize(raw: RawValue, display: DisplaySettings, isWhole: boolean): FullSize {
  if (raw.type === 'document' || raw.type === 'array') {
    const isLarge = raw.end - raw.start > LARGEST_DECODED_BYTES && !isWhole;
    const { value, shortened } = isLarge
      ? shorten(raw)
      : { value: decodeStoredRaw(raw), shortened: false };
    return { text: printValue(value, 'shell', display), isCode: true, isShortened: shortened };
  }
  const value = decodeStoredRaw(raw);
  if (value.type === 'string')
    return value.value === '' ? { text: '""', isCode: true } : fromText(value.value);
  if (value.type === 'code') return { text: value.code, isCode: true };
  const isOpaque =
    value.type === 'binary' &&
    value.subtype !== ENCRYPTED_SUBTYPE &&
    !binaryToUuid(value, display.uuidOrder);
  if (isOpaque) return fromBytes(value.bytes, isWhole);
  return {
    text: previewValue(value, display, Number.POSITIVE_INFINITY),
    isCode: false,
    facts: factsAbout(value, display),
  };
}
