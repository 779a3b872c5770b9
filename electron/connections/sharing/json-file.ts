import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { errorMessage, rethrowUnless } from '../../../core/errors';
import { convertToUtf8, detectEncoding } from '../../storage/text-encoding';

const LARGEST_BYTES = 4 * 1024 * 1024;

/** Undefined for text that is not JSON. The parser's message would quote passwords. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    return rethrowUnless(error, SyntaxError);
  }
}

function parseWholeFile(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(errorMessage(error))?.[1];
    const line = position && ` at line ${text.slice(0, Number(position)).split('\n').length}`;
    const cause = text.trim() ? `it is not valid JSON${line ?? ''}` : 'it is empty';
    throw new Error(`It is not a file of connections: ${cause}.`);
  }
}

/** Takes the byte order marks and the UTF-16 that Windows editors write. */
export async function readJsonFile(path: string): Promise<unknown> {
  if ((await stat(path)).size > LARGEST_BYTES) return undefined;
  const raw = await readFile(path);
  const { encoding } = detectEncoding(raw);
  const bytes = await convertToUtf8(raw, encoding);
  const json = parseWholeFile(bytes.toString());
  // A wrong guess at a code page would change a password without a sign.
  if (!encoding.startsWith('utf') || !isUtf8(bytes))
    throw new Error('It is not in UTF-8. Export it again, or save it as UTF-8.');
  return json;
}
