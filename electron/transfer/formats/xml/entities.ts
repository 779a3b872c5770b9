import { DocentError } from '../../../../core/errors';

/** All entities together may add this many characters, and ten more for each character read. */
const FREE_EXPANSION = 10_000_000;
const EXPANSION_PER_CHARACTER = 10;
const LONGEST_ENTITY = 1_000_000;
const DEEPEST = 20;
const BUILT_IN = new Map(Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }));
const DECLARATION =
  /<!--[\s\S]*?(?:-->|$)|<!ENTITY\s+([^\s%"'<>]{1,999})\s+(?:"([^"]*)"|'([^']*)'|(?=SYSTEM|PUBLIC))/g;

const refusal = (message: string): DocentError => new DocentError('wrong-format', message);

const spellCharacters = (text: string): string =>
  text.replace(/&#(x[\da-f]{1,6}|\d{1,7});/gi, (reference, number: string) => {
    const code = Number(number.replace(/^x/i, '0x'));
    return code <= 0x10ffff ? String.fromCodePoint(code) : reference;
  });

/** The entities that a file declares itself. One that names another file or an address is never read. */
export class Entities {
  /** An external entity has no text. */
  readonly #declared = new Map<string, string | undefined>();
  readonly #expanded = new Map(BUILT_IN);
  #added = 0;
  #allowed = 0;

  declare(doctype: string): void {
    for (const [, name, double, single] of doctype.matchAll(DECLARATION)) {
      if (name && !this.#declared.has(name)) this.#declared.set(name, double ?? single);
    }
  }

  /** `read` is the number of characters of the file so far. */
  use(name: string, read: number): string {
    this.#allowed = FREE_EXPANSION + read * EXPANSION_PER_CHARACTER;
    return this.#charge(this.#expand(name, 0));
  }

  #charge(text: string): string {
    this.#added += text.length;
    if (this.#added <= this.#allowed) return text;
    throw refusal(
      'Its entities expand to more than 10 million characters plus ten times its size.',
    );
  }

  #expand(name: string, depth: number): string {
    const known = this.#expanded.get(name);
    if (known !== undefined) return known;
    const shown = `&${name.slice(0, 40)};`;
    if (!this.#declared.has(name))
      throw refusal(`${shown} is not declared in this file. A plain & has to be written &amp;.`);
    const value = this.#declared.get(name);
    if (value === undefined)
      throw refusal(`${shown} is an external entity, and Docent never fetches those.`);
    if (depth > DEEPEST)
      throw refusal(`The entity ${shown} refers to itself, or nests past 20 levels.`);
    if (value.includes('<'))
      throw refusal(`The entity ${shown} holds markup, which Docent does not expand.`);
    let text = '';
    for (const [at, piece] of spellCharacters(value)
      .split(/&([^\s#&;]{1,999});/)
      .entries()) {
      text += at % 2 === 0 ? spellCharacters(piece) : this.#expand(piece, depth + 1);
      if (text.length > LONGEST_ENTITY)
        throw refusal(`The entity ${shown} expands to more than 1 million characters.`);
    }
    this.#expanded.set(name, this.#charge(text));
    return text;
  }
}
