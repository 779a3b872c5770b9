import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { CSharpProject } from '../../core/contract';
import { errorMessage } from '../../core/errors';
import { readTextFile } from './text-file';

/** Build output, packages and the folders of tools. */
const SKIPPED_FOLDER = /^(\..*|bin|obj|node_modules)$/i;
const LARGEST_FILE_BYTES = 1_000_000;
const MOST_BYTES = 64_000_000;
const MOST_FOLDERS = 20_000;
const MOST_PROBLEMS = 5;

/** Code may hold a connection string, whose password must not reach the window. */
const withoutPasswords = (text: string): string =>
  text.replace(/(mongodb(?:\+srv)?:\/\/)[^\s"/]*@/g, '$1');

async function readSource(path: string): Promise<string> {
  const file = await readTextFile(path, LARGEST_FILE_BYTES);
  if (!file) throw new Error('It is larger than 1 MB.');
  const { text, doubt } = file;
  // A doubtful code page is harmless in comments, but would misspell a name.
  const code = text.replace(/\/\/.*|\/\*[\s\S]*?\*\/|^\s*#.*/gm, '');
  if (doubt && /[^\0-\x7f]/.test(code))
    throw new Error(
      `Its encoding is not clear, as in "${doubt.word}" on line ${doubt.line}. Save it as UTF-8.`,
    );
  return withoutPasswords(text);
}

/** Every `.cs` file under a folder. Links are not followed, so nothing outside it is read. */
export async function readCSharpProject(
  folder: string,
  signal?: AbortSignal,
): Promise<CSharpProject> {
  const sources: { name: string; text: string }[] = [];
  const problems: string[] = [];
  const skip =
    (name: string) =>
    (error: unknown): undefined => {
      problems.push(`${name || folder} was not read. ${errorMessage(error)}`);
    };
  let size = 0;
  const pending = [''];
  for (const [count, inner] of pending.entries()) {
    signal?.throwIfAborted();
    if (size > MOST_BYTES || count > MOST_FOLDERS) {
      problems.unshift(
        'The folder is too large, so only a part of it was read. Choose the folder of one project.',
      );
      break;
    }
    const entries =
      (await readdir(join(folder, inner), { withFileTypes: true }).catch(skip(inner))) ?? [];
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const name = inner ? `${inner}/${entry.name}` : entry.name;
      if (entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name)) pending.push(name);
      const text =
        entry.isFile() && /^(?!\._).*\.cs$/i.test(entry.name)
          ? await readSource(join(folder, name)).catch(skip(name))
          : undefined;
      if (text !== undefined) sources.push({ name, text });
      size += text?.length ?? 0;
    }
  }
  const more = problems.length - MOST_PROBLEMS;
  return {
    folder,
    sources,
    problems:
      more > 0 ? [...problems.slice(0, MOST_PROBLEMS), `${more} more were not read.`] : problems,
  };
}
