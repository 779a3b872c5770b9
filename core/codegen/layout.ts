const WIDTH = 72;

/** Literals never hold a raw line break, so whole pieces of code can be indented as text. */
export const indent = (code: string, step = '    '): string => code.replace(/^(?=.)/gm, step);

export interface ListStyle {
  /** Goes inside the brackets when everything is on one line. */
  readonly pad?: string;
  readonly step?: string;
  /** Where the brackets go when the items get a line each. */
  readonly breaks?: 'inside' | 'hugging' | 'own-lines';
}

/** Items between brackets: on one line where they fit, and otherwise one to a line. */
export function list(
  open: string,
  items: readonly string[],
  close: string,
  { pad = '', step, breaks = 'inside' }: ListStyle = {},
): string {
  if (items.length === 0) return open + close;
  const line = `${open}${pad}${items.join(', ')}${pad}${close}`;
  if (line.length <= WIDTH && !line.includes('\n')) return line;
  const body = indent(items.join(',\n'), step);
  if (breaks === 'hugging') return `${open}\n${body}${close}`;
  return `${breaks === 'own-lines' ? open.replace(/ \{$/, '\n{') : open}\n${body}\n${close}`;
}

/** A call, as C# and Java lay it out. */
export const call = (name: string, ...args: readonly string[]): string =>
  list(`${name}(`, args, ')', { breaks: 'hugging' });

export function chain(start: string, calls: readonly string[], step?: string): string {
  const line = start + calls.join('');
  return line.length <= WIDTH && !line.includes('\n')
    ? line
    : [start, ...calls.map((link) => indent(link, step))].join('\n');
}

/** Blocks with an empty line between them. Empty ones are left out. */
export const paragraphs = (...blocks: readonly string[]): string =>
  blocks.filter((block) => block !== '').join('\n\n');

const ESCAPES: Readonly<Record<string, string>> = {
  '"': '\\"',
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
};
const INVISIBLE = /["\\\p{C}\p{Zl}\p{Zp}]/gu;

export const utf16Escapes = (character: string): string =>
  character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export function quote(text: string, escapeCharacter = utf16Escapes, special = INVISIBLE): string {
  return `"${text.replace(special, (character) => ESCAPES[character] ?? escapeCharacter(character))}"`;
}

/** The names, of those given, that the code uses outside its strings. */
export function namesUsed(code: string, names: readonly string[]): string[] {
  const words = new Set(code.replace(/"(?:[^"\\]|\\.)*"/g, '').match(/\w+/g));
  return names.filter((name) => words.has(name.split('.').at(-1) ?? ''));
}
