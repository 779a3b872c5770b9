import type { BsonValue } from './value';

/**
 * MongoDB stores text that is not valid UTF-8. To keep such text in a string, each invalid byte
 * becomes a mark: the noncharacter U+FDD0, then the lone surrogate U+DC00 plus the byte. No valid
 * text decodes to a mark, and a lone surrogate by itself is not one.
 */
const LEAD = '\ufdd0';
const MARK = /\ufdd0([\udc80-\udcff])/;

export const markInvalidByte = (byte: number): string => LEAD + String.fromCharCode(0xdc00 + byte);

export const hasInvalidBytes = (text: string): boolean => text.includes(LEAD) && MARK.test(text);

/** Whether any name or text in the value holds invalid bytes, at any depth. */
export function holdsInvalidBytes(value: BsonValue): boolean {
  if (value.type === 'array') return value.items.some(holdsInvalidBytes);
  if (value.type === 'document') {
    return value.fields.some(
      (field) => hasInvalidBytes(field.name) || holdsInvalidBytes(field.value),
    );
  }
  if (value.type === 'codeWithScope' && holdsInvalidBytes(value.scope)) return true;
  return Object.values(value).some((part) => typeof part === 'string' && hasInvalidBytes(part));
}

/** The runs of valid text, with each invalid byte between them as a number. */
export const splitAtInvalidBytes = (text: string): (string | number)[] =>
  text.split(MARK).map((part, index) => (index % 2 === 0 ? part : part.charCodeAt(0) & 0xff));

/** Writes each invalid byte as `<0xFF>`, after `prefix`. `spell` writes the valid text between. */
export const spellInvalidBytes = (
  text: string,
  prefix = '',
  spell = (run: string): string => run,
): string =>
  splitAtInvalidBytes(text)
    .map((part) =>
      typeof part === 'number' ? `${prefix}<0x${part.toString(16).toUpperCase()}>` : spell(part),
    )
    .join('');
