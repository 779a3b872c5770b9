import { asString, encode } from '../../../../core/bson';
import { DocentError, rethrowUnless } from '../../../../core/errors';
import { ParseError, type ParseOptions, parseDocument, parseValue } from '../../../../core/syntax';
import { refuseRepeatedName } from '../bson/records';

const AS_IN_A_FILE: ParseOptions = {
  literalsOnly: true,
  onNote(note): void {
    // The shell would drop the backslash of "C:\data" without a word.
    if (note.startsWith('In a string')) throw new DocentError('bad-record', note);
  },
};

const quotedBy = (quote: string): string =>
  String.raw`${quote}[^${quote}\\\n]*(?:\\.[^${quote}\\\n]*)*${quote}`;
const STRING = ['"', "'", '`'].map(quotedBy).join('|');
const AS_A_VALUE = String.raw`(?=[-\d/])(?<=[:,[]\s{0,200})`;
/** Comments and patterns are matched too, so that nothing inside them is taken for a token. */
const TOKEN = new RegExp(
  String.raw`(${STRING})(\s{0,9}\+\s{0,999}(?=["'\x60]))?|//.*|/\*[\s\S]*?(?:\*/|$)|${AS_A_VALUE}(?:(-?\d{19,})(?![\w.])|${quotedBy('/')})`,
  'g',
);
/** A longer record is not searched for what the shell prints. */
const LONGEST_RESPELLED = 2 * 1024 * 1024;
const LEFT_OUT = /\[(?:Object|Array)\]|\.\.\. \d+ more (?:items?|characters?|bytes?)/;

/** Joins the pieces in which mongosh prints a long string, and widens numbers past an Int64. */
function respell(text: string, remarks: Set<string>): string {
  let start: string | undefined;
  return text.replace(TOKEN, (token, string?: string, plus?: string, digits?: string) => {
    if (digits && BigInt.asIntN(64, BigInt(digits)) !== BigInt(digits)) {
      remarks.add('A whole number too large for an Int64 became a Decimal128');
      return `Decimal128("${digits}")`;
    }
    if (!string || (!plus && start === undefined)) return token;
    const joined = (start ?? '') + asString(parseValue(string, AS_IN_A_FILE));
    start = plus ? joined : undefined;
    return plus ? plus.replace('+', '') : JSON.stringify(joined);
  });
}

function refuseLeftOut(text: string): void {
  const [mark] = LEFT_OUT.exec(text.replace(TOKEN, '""')) ?? [];
  if (!mark) return;
  throw new DocentError(
    'bad-record',
    `The shell left a value out here (${mark}). Print the result with EJSON.stringify, or export it.`,
  );
}

function parseExactly(text: string): Uint8Array {
  if (!text.startsWith('{')) {
    throw new DocentError(
      'bad-record',
      'This is not a document, which looks like { "name": "value" }.',
    );
  }
  const document = parseDocument(text, AS_IN_A_FILE);
  refuseRepeatedName(document);
  return encode(document);
}

/** The full parser. `JsonToBson` is a faster way for strict JSON, and must give the same bytes. */
export function parseRecord(text: string, onRemark?: (remark: string) => void): Uint8Array {
  try {
    return parseExactly(text);
  } catch (error) {
    rethrowUnless(error, DocentError);
    if (text.length > LONGEST_RESPELLED) throw error;
    refuseLeftOut(text);
    const remarks = new Set<string>();
    const respelled = respell(text, remarks);
    if (respelled === text) throw error;
    const bytes = parseExactly(respelled);
    for (const remark of remarks) onRemark?.(remark);
    return bytes;
  }
}

/** `line` is where the record starts in its file. */
export function describeParseFailure(error: unknown, line: number): string {
  if (!(error instanceof DocentError)) throw error;
  if (!(error instanceof ParseError)) return error.message;
  const reason = error.reason.replace(/[^.?]$/, '$&.');
  const place = `${error.line > 1 ? `line ${line + error.line - 1}, ` : ''}column ${error.column}`;
  return `At ${place}: ${reason} ${error.hint ?? ''}`.trimEnd();
}
