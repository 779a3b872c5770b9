import type { BsonDocument } from '../bson';
import { DocentError } from '../errors';
import { csharpFor } from './csharp/program';
import { JAVA } from './java';
import { MONGOSH, NODE } from './javascript';
import type { Language } from './language';
import { PYTHON } from './python';
import { refuseInvalidBytes } from './subject';

export { csharpFor } from './csharp/program';
export type { Language } from './language';
export { type ClassStyle, csharpModels } from './models/csharp';
export { inferModels } from './models/infer';
export type { Models } from './models/shapes';
export { typescriptModels } from './models/typescript';
export { type CodeSubject, type Command, codeSubject } from './subject';

const ENTRIES = {
  csharp: csharpFor(),
  node: NODE,
  python: PYTHON,
  java: JAVA,
  mongosh: MONGOSH,
} satisfies Record<string, Language>;

export type LanguageName = keyof typeof ENTRIES;

export const LANGUAGES: Readonly<Record<LanguageName, Language>> = ENTRIES;

/** In the order in which the window offers them. */
export const LANGUAGE_NAMES = Object.keys(ENTRIES) as readonly LanguageName[];

/** The filter as one expression of that language. */
export function filterToCode(filter: BsonDocument, language: LanguageName): string {
  if (!Object.hasOwn(LANGUAGES, language))
    throw new DocentError(
      'bad-language',
      `There is no language named ${language}.`,
      `Use one of ${LANGUAGE_NAMES.join(', ')}.`,
    );
  refuseInvalidBytes(filter);
  const writer = LANGUAGES[language];
  return writer.filter?.(filter) ?? writer.value(filter);
}
