import type { BsonDocument, BsonValue } from '../bson';
import type { CodeRequest } from './code-request';
import type { InferredModels } from './models/shapes';

/** Programs read their connection string from here, so that none holds a password. */
export const URI_VARIABLE = 'MONGODB_URI';

/** How code is written in one language. Each has an entry in `LANGUAGES`. */
export interface CodeLanguage {
  /** The name on its tab and in menus. */
  readonly label: string;
  /** One value as an expression. It throws for a value that the language cannot write exactly. */
  value(value: BsonValue): string;
  /** A filter as an expression, for a language that does not write it as a plain value. */
  filter?(filter: BsonDocument): string;
  /** Statements that use a collection which the surrounding code has opened. */
  snippet(request: CodeRequest): string;
  /** A whole program, which connects, runs the command and prints its result. */
  program(request: CodeRequest): string;
  /** The same language, for classes that were inferred from the data or for another driver version. */
  configured?(options: {
    readonly models?: InferredModels;
    readonly csharpDriver?: 2 | 3;
  }): CodeLanguage;
}
