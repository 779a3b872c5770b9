export { type CSharpReading, parseCSharp } from './read';
export type { CSharpOptions } from './values/reader';
