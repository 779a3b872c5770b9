import { readFile, stat } from 'node:fs/promises';
import { convertToUtf8, detectEncoding, type EncodingGuess } from './text-encoding';

/** Reads a whole file in the encoding that it seems to have. Undefined if it is too large. */
export async function readTextFile(
  path: string,
  largestBytes: number,
): Promise<(EncodingGuess & { readonly text: string }) | undefined> {
  if ((await stat(path)).size > largestBytes) return undefined;
  const bytes = await readFile(path);
  const guess = detectEncoding(bytes);
  return { ...guess, text: (await convertToUtf8(bytes, guess.encoding)).toString() };
}
