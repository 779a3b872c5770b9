export { looksLikeCommand, type ShellCommand } from './command';
export { CONSTRUCTORS } from './constructor-hints';
export { parseCommand, parseDocument, parseDocuments, parseValue } from './parse';
export { ParseError } from './parse-error';
export {
  type PrintMode,
  type PrintOptions,
  printDocument,
  printForInput,
  printValue,
} from './print';
export { dependsOnClock, relativeSpelling } from './relative';
export type { ParseOptions } from './source';
