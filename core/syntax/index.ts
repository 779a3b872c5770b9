export type { ShellCommand } from './command';
export { CONSTRUCTORS } from './constructor-hints';
export { parseCommand, parseDocument, parseDocuments, parseValue } from './parse';
export { ParseError } from './parse-error';
export { type PrintMode, type PrintOptions, printDocument, printValue } from './print';
export type { ParseOptions } from './source';
