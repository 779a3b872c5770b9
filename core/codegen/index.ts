import type { BsonDocument } from '../bson';
import { DocentError } from '../errors';
import { refuseInvalidBytes } from './code-request';
import { csharpFor } from './csharp/program';
import { JAVA } from './java';
import { MONGOSH, NODE } from './javascript';
import type { CodeLanguage } from './language';
import { PYTHON } from './python';

export { type CodeRequest, toCodeRequest } from './code-request';
export { csharpFor } from './csharp/program';
export type { CodeLanguage } from './language';
export { type ClassStyle, csharpModels } from './models/csharp';
export { inferModels } from './models/infer';
export type { InferredModels } from './models/shapes';
export { typescriptModels } from './models/typescript';

const ENTRIES = {
  csharp: csharpFor(),
  node: NODE,
  python: PYTHON,
  java: JAVA,
  mongosh: MONGOSH,
} satisfies Record<string, CodeLanguage>;

export type LanguageName = keyof typeof ENTRIES;

export const LANGUAGES: Readonly<Record<LanguageName, CodeLanguage>> = ENTRIES;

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
