/** A workbook spells a character that XML cannot hold as `_x0007_`. */

const decodeCellText = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#13;',
};

export const encodeCellText = (text: string): string =>
  text.replace(
    /[&<>"\r\ufffe\uffff]|_(?=x[\da-f]{4}_)|(?![\t\n\x7f-\x9f])\p{Cc}/giu,
    (character) =>
      ENTITIES[character] ??
      `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );

/** Collects the text of a string, which can be in runs. A phonetic guide is not part of it. */
export class StringCollector {
  #text = '';
  #isInText = false;
  #isInGuide = false;

  open(name: string): void {
    if (name === 'rPh') this.#isInGuide = true;
    this.#isInText = (name === 't' && !this.#isInGuide) || name === 'v';
  }

  add(text: string): void {
    // What follows would make the row too large anyway.
    if (this.#isInText && this.#text.length < 20_000_000) this.#text += text;
  }

  close(name: string): void {
    if (name === 'rPh') this.#isInGuide = false;
    this.#isInText = false;
  }

  take(): string {
    const text = decodeCellText(this.#text);
    this.#text = '';
    return text;
  }
}
