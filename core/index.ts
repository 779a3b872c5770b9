export { decode, encode } from './bson';
export type * from './bson/value';
export { filterToCode } from './codegen';
export { parseCSharp } from './csharp';
export { DocentError } from './errors';
export { type FilterModel, filterFromBson, filterToBson } from './filter';
export { ParseError, type PrintMode, parseDocument, printDocument } from './syntax';
export { countRawRows, type UpdateModel, updateFromBson, updateToBson } from './update';
