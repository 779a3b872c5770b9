import type { BsonDocument } from '../bson';
import { DocentError } from '../errors';
import { filterCode } from './csharp/filter';
import { csharpFor } from './csharp/program';
import { JAVA } from './java';
import { MONGOSH, NODE } from './javascript';
import { PYTHON } from './python';
import { type Language, refuseInvalidBytes } from './subject';

export { csharpFor } from './csharp/program';
export { type ClassStyle, csharpModels } from './models/csharp';
export { inferModels } from './models/infer';
export type { Models } from './models/shapes';
export { typescriptModels } from './models/typescript';
export { type CodeSubject, type Command, codeSubject, type Language } from './subject';

export const LANGUAGES = {
  csharp: csharpFor(),
  mongosh: MONGOSH,
  node: NODE,
  python: PYTHON,
  java: JAVA,
} as const satisfies Record<string, Language>;

export type LanguageName = keyof typeof LANGUAGES;

/** The filter as one expression of that language. */
export function filterToCode(filter: BsonDocument, language: LanguageName): string {
  if (!Object.hasOwn(LANGUAGES, language))
    throw new DocentError(
      'bad-language',
      `There is no language named ${language}.`,
      `Use one of ${Object.keys(LANGUAGES).join(', ')}.`,
    );
  refuseInvalidBytes(filter);
  return language === 'csharp' ? filterCode(filter) : LANGUAGES[language].value(filter);
}
