/** One string is copied without quotes, so only this memory tells it from a block of cells. */
import { spellInvalidBytes } from '../../../core/bson';
import { fromSpreadsheetText, guardFormula } from '../../../core/display/spreadsheet';

let lastCopied: string | undefined;

/** Windows changes the line breaks of text on its clipboard. */
const withLineFeeds = (text: string): string => text.replace(/\r+\n/g, '\n');

export function rememberCopiedString(text: string): void {
  lastCopied = text;
}

/** A string that was copied from one cell stays one cell, whatever tabs, quotes or lines it holds. */
export function readPastedCells(text: string): string[][] {
  const copied = lastCopied;
  return copied && withLineFeeds(spellInvalidBytes(copied)) === withLineFeeds(text)
    ? [[guardFormula(copied)]]
    : fromSpreadsheetText(text);
}
