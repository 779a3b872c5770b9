/** Closes brackets and quotes as they are typed, and types over the closing ones. */

/** Replaces a range of the text, and puts the caret somewhere. */
export interface PairEdit {
  readonly start: number;
  readonly end: number;
  readonly insert: string;
  readonly caret: number;
}

const PAIRS = new Map([
  ['{', '}'],
  ['[', ']'],
  ['(', ')'],
  ['"', '"'],
  ["'", "'"],
]);
const CLOSERS = '}])';

interface Scan {
  /** The quote or slash of the string or pattern that the text ends in. */
  readonly within: string | undefined;
  /** How many more brackets are opened than closed. */
  readonly depth: number;
}

function scan(text: string): Scan {
  let within: string | undefined;
  let depth = 0;
  let previous = '';
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (within) {
      if (character === '\\') at++;
      else if (character === within || character === '\n') within = undefined;
    } else if (`"'`.includes(character) || (character === '/' && /[:,[(]/.test(previous)))
      within = character;
    else if (PAIRS.has(character)) depth++;
    else if (CLOSERS.includes(character)) depth--;
    if (character.trim()) previous = character;
  }
  return { within, depth };
}

/** What a key does in place of its usual effect. Undefined leaves the key alone. */
export function pairEdit(
  text: string,
  start: number,
  end: number,
  key: string,
): PairEdit | undefined {
  const closer = PAIRS.get(key);
  if (!closer && !CLOSERS.includes(key) && key !== 'Backspace') return undefined;
  const before = text.slice(0, start);
  const next = text.charAt(end);
  const isCaret = start === end;
  if (key === 'Backspace') {
    const isEmptyPair =
      isCaret && PAIRS.get(before.slice(-1)) === next && !scan(before.slice(0, -1)).within;
    return isEmptyPair
      ? { start: start - 1, end: end + 1, insert: '', caret: start - 1 }
      : undefined;
  }
  const { within } = scan(before);
  if (isCaret && key === next) {
    const isEscaped = (/\\*$/.exec(before.slice(-100))?.[0].length ?? 0) % 2 === 1;
    const closes = within ? within === key && !isEscaped : !closer && scan(text).depth <= 0;
    if (closes) return { start, end, insert: '', caret: end + 1 };
  }
  const followsWord = closer === key && /[\p{L}\d]$/u.test(before.slice(-2));
  if (!closer || within || followsWord || !/^[\s,}\])]?$/.test(next)) return undefined;
  // The user is putting back a bracket whose partner is still there.
  if (closer !== key && scan(before + text.slice(end)).depth < 0) return undefined;
  return { start, end, insert: key + closer, caret: start + 1 };
}
