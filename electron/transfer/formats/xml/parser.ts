import { SaxesParser } from 'saxes';
import { DocentError, rethrowUnless } from '../../../../core/errors';
import { Entities } from './entities';

const DEEPEST = 100;
/** The parser holds a text, a tag or a comment whole, so one of them bounds its memory. */
const LONGEST_TOKEN = 20_000_000;
const MOST_ATTRIBUTES = 10_000;

export type XmlAttributes = Readonly<Record<string, string>>;

export interface XmlListener {
  open(name: string, attributes: XmlAttributes, line: number): void;
  text?(text: string, isCdata: boolean): void;
  close?(name: string): void;
}

const refusal = (message: string): DocentError => new DocentError('wrong-format', message);

/**
 * V8 gives an object of a subclass room for more properties. Without that room, the eighth handler
 * turns the parser into a dictionary, which reads a fifth as fast.
 */
class RoomyParser extends SaxesParser {}

function createParser(listener: XmlListener): { parser: SaxesParser; checkToken(): void } {
  const parser = new RoomyParser();
  const entities = new Entities();
  let depth = 0;
  let attributes = 0;
  let line = 1;
  let tokenStart = 0;
  let expanded = 0;
  const endToken = (): void => {
    tokenStart = parser.position;
    expanded = 0;
  };
  const checkToken = (): void => {
    if (parser.position - tokenStart + expanded > LONGEST_TOKEN)
      throw refusal('One text or tag is longer than 20 million characters.');
  };
  parser.ENTITIES = new Proxy(parser.ENTITIES, {
    get(_, name: string): string {
      const text = entities.use(name, parser.position);
      expanded += text.length;
      checkToken();
      return text;
    },
  });
  const onText =
    (isCdata: boolean) =>
    (text: string): void => {
      endToken();
      if (depth > 0) listener.text?.(text, isCdata);
    };
  parser.on('doctype', (doctype) => entities.declare(doctype));
  parser.on('comment', endToken);
  parser.on('text', onText(false));
  parser.on('cdata', onText(true));
  parser.on('opentagstart', () => {
    attributes = 0;
    // The parser has already read the character after the name, which can be a line break.
    line = parser.column === 0 ? parser.line - 1 : parser.line;
    if (++depth > DEEPEST) throw refusal('Elements nest more than 100 levels deep.');
  });
  parser.on('attribute', () => {
    if (++attributes > MOST_ATTRIBUTES)
      throw refusal('An element has more than 10,000 attributes.');
  });
  parser.on('opentag', (tag) => {
    endToken();
    listener.open(tag.name, tag.attributes, line);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    endToken();
    listener.close?.(name);
  });
  parser.on('error', ({ message }) => {
    // Logs hold one element after another, and pasted text can start with a blank line.
    if (/only one root|declaration must be at the start/.test(message)) return;
    const reason = message
      .replace(/^\d+:\d+: /, '')
      .slice(0, 200)
      .replace(/\.?$/, '.');
    throw refusal(`It is not well-formed XML: ${reason}`);
  });
  return { parser, checkToken };
}

/** A chunk can start in the middle of a character, which is no fault. */
function countLinesBeforeFault(chunk: Buffer | undefined): number {
  const text = chunk?.toString().replace(/^\ufffd+/, '') ?? '';
  return text.slice(0, Math.max(0, text.indexOf('\ufffd'))).split('\n').length - 1;
}

/** Tells the listener about each chunk of UTF-8, and then pauses. `name` names the file in errors. */
export async function* parseXml(
  chunks: AsyncIterable<Buffer>,
  name: string,
  listener: XmlListener,
): AsyncGenerator<void> {
  const { parser, checkToken } = createParser(listener);
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const feed = (chunk?: Buffer): void => {
    try {
      parser.write(decoder.decode(chunk, { stream: chunk !== undefined }));
      if (chunk) checkToken();
      else parser.close();
    } catch (error) {
      rethrowUnless(error, 'wrong-format', 'ERR_ENCODING_INVALID_ENCODED_DATA');
      throw error instanceof DocentError
        ? refusal(
            `${name} cannot be read at line ${parser.line}, column ${parser.column}. ${error.message}`,
          )
        : refusal(
            `Line ${parser.line + countLinesBeforeFault(chunk)} of ${name} has bytes that are not text in its encoding.`,
          );
    }
  };
  for await (const chunk of chunks) yield feed(chunk);
  yield feed();
}

export async function parseAllXml(...input: Parameters<typeof parseXml>): Promise<void> {
  const pauses = parseXml(...input);
  while (!(await pauses.next()).done);
}
