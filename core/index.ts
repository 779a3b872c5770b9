export { decode, encode } from './bson';
export type * from './bson/value';
export { DocentError } from './errors';
export { ParseError, type PrintMode, parseDocument, printDocument } from './syntax';
