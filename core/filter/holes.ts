import { type BsonDocument, type BsonValue, bsonDocument, bsonString } from '../bson';
import { GAP } from '../query/gap';
import { type PrintOptions, printValue } from '../syntax';

/** No name can hold a NUL, so nothing that a user entered is mistaken for a hole. */
export const HOLE_NAME = '\0hole\0';

/**
 * Stands in for an unfinished value. BSON with holes is called a sketch, and is only printed, never
 * sent.
 */
export const HOLE: BsonValue = bsonString(HOLE_NAME);

export const UNFINISHED_DOCUMENT: BsonDocument = bsonDocument([[HOLE_NAME, HOLE]]);

/** Printed text, with a gap in place of each hole. */
export const withGaps = (text: string): string => text.replaceAll(printValue(HOLE, 'shell'), GAP);

/**
 * The text of a builder. What is unfinished prints as a gap, which does not parse, so everything
 * that reads the text is blocked instead of running with a row less.
 */
export function printSketch(sketch: BsonValue, finished: boolean, options: PrintOptions): string {
  const text = printValue(sketch, 'shell', options);
  if (finished) return text;
  const gapped = withGaps(text);
  return gapped === text ? `${text} ${GAP}` : gapped;
}
