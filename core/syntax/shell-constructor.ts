import type { BsonValue } from '../bson/value';
import type { SourceText } from './source';

/** What a shell constructor such as `ObjectId("…")` means. */
export interface ShellConstructor {
  /** The most arguments it takes. */
  readonly most: number;
  /** A lone number arrives as its digits, so that nothing is rounded on the way. */
  readonly digits?: true;
  build(args: readonly BsonValue[], source: SourceText): BsonValue;
}
