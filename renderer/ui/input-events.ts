import { IS_MAC } from './format';

type KeyPress = Pick<KeyboardEvent, 'key' | 'code' | 'keyCode'>;

export interface PointerPress {
  readonly button?: number;
  readonly ctrlKey?: boolean;
  readonly metaKey?: boolean;
}

const SIGNS: Readonly<Record<string, string>> = { Comma: ',', Period: '.', Minus: '-', Equal: '=' };

/**
 * The key of a shortcut, in lower case. A Latin layout goes by the letter on the key. Others, such
 * as Russian or Greek, go by its position, and so do the digits of a French keyboard.
 */
export function shortcutKey({ key, code, keyCode }: KeyPress): string {
  if (key === '+') return '=';
  const [, letter, digit] = /^(?:Key([A-Z])|Digit(\d))$/.exec(code) ?? [];
  if (digit && key !== '-' && key !== '=') return digit;
  const isLatin = /^([ -~]|[A-Z]\w+)$/.test(key) && key !== 'Dead';
  // Hebrew and Greek have signs on some letter keys, for which the system still reports the letter.
  const standsForLetter = !/^\w/.test(key) && keyCode === letter?.charCodeAt(0);
  const position = letter ?? SIGNS[code] ?? key;
  return (isLatin && !standsForLetter ? key : position).toLowerCase();
}

/** Cmd on a Mac, where Ctrl has other meanings, and Ctrl elsewhere. */
export const hasCommandKey = ({ ctrlKey, metaKey }: PointerPress): boolean =>
  Boolean(IS_MAC ? metaKey : ctrlKey);

/** On a Mac, a click with Ctrl is a right-click. */
export const isRightClick = ({ button, ctrlKey }: PointerPress): boolean =>
  button === 2 || (IS_MAC && button === 0 && ctrlKey === true);

const WITHOUT_TEXT = ['checkbox', 'radio', 'button', 'submit', 'range'];

export const takesText = (element: Element | null): boolean =>
  element instanceof HTMLTextAreaElement ||
  (element instanceof HTMLInputElement && !WITHOUT_TEXT.includes(element.type));
