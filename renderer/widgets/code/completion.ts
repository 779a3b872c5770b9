import type { Completion, Vocabulary } from '../../state/fields/completion';
export interface Completions {
  readonly start: number;
  readonly end: number;
  readonly items: readonly Completion[];
}

const LOOK_BACK = 2000;
const MOST_ITEMS = 50;
const WORD = /["']?[$\p{L}\d_.]*$/u;
const STRINGS = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g;

/** With `asked`, completions are offered before any letter is typed. */
export function completionsAt(
  text: string,
  caret: number,
  vocabulary: Vocabulary,
  asked = false,
): Completions | undefined {
  const from = text.lastIndexOf('\n', Math.max(0, caret - LOOK_BACK)) + 1;
  const before = text.slice(from > caret ? 0 : from, caret).replace(STRINGS, '0 ');
  const word = WORD.exec(before.slice(-200))?.[0] ?? '';
  const context = before.slice(0, before.length - word.length);
  const quote = /^["']/.exec(word)?.[0] ?? '';
  const typed = word.slice(quote.length).toLowerCase();
  // Fields may be typed without braces. The first word may also be an id, so it must start a name.
  const isFirstWord = caret === word.length;
  const position = isFirstWord ? 'names' : positionAfter(context);
  if (!position || (!typed && !asked) || (quote && position === 'values')) return undefined;
  const starts = (item: Completion): number => Number(item.label.toLowerCase().startsWith(typed));
  const items = vocabulary[position]
    .filter((item) =>
      position === 'values' || isFirstWord
        ? starts(item)
        : item.label.toLowerCase().includes(typed),
    )
    .sort((a, b) => starts(b) - starts(a))
    .slice(0, MOST_ITEMS);
  const end = quote && text[caret] === quote ? caret + 1 : caret;
  const hasColon = /^\s*:/.test(text.slice(end, end + 20));
  if (items.length === 0) return undefined;
  return {
    start: caret - word.length,
    end,
    items: hasColon
      ? items.map((item) => ({ ...item, insert: item.insert.replace(/: $/, '') }))
      : items,
  };
}

function positionAfter(context: string): keyof Vocabulary | undefined {
  if (/["']|\/\//.test(context.slice(context.lastIndexOf('\n') + 1))) return undefined;
  const last = context.trimEnd().at(-1);
  if (last === '{') return 'names';
  if (last === ':' || last === '[') return 'values';
  if (last !== ',') return undefined;
  let depth = 0;
  for (let index = context.length - 1; index >= 0; index--) {
    const character = context.charAt(index);
    if ('}])'.includes(character)) depth++;
    else if ('{[('.includes(character) && depth-- === 0)
      return character === '{' ? 'names' : 'values';
  }
  return 'names';
}
