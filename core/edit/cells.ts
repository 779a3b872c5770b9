/** Changes to single cells, as typing, filling and pasting make them. A cell keeps its type. */

import {
  type BsonDocument,
  type BsonType,
  type BsonValue,
  formatPath,
  getAt,
  type Path,
  setAt,
  valuesEqual,
} from '../bson';
import type { DisplaySettings } from '../display';
import { spreadsheetCell, unguardFormula } from '../display/spreadsheet';
import { DocentError } from '../errors';
import { meantEditText, meantValue, parseMeant } from '../meanings/convert';
import { isEncrypted, type ValueMeaning } from '../meanings/meaning';
import { replaySave } from './merge';
import { planSave } from './plan';

/** What is put into a cell: text that was typed or pasted, or the value of another cell. */
export type CellInput =
  | { readonly typed: string }
  | { readonly pasted: string }
  | { readonly copied: BsonValue }
  /** Made from what was typed, with the key of the value that it replaces. */
  | { readonly encrypted: BsonValue };

const hasNoType = (value: BsonValue | undefined): boolean =>
  !value || value.type === 'null' || value.type === 'undefined';

/** Undefined when the cell stays as it is. */
export function newCellValue(
  old: BsonValue | undefined,
  input: CellInput,
  usualType: BsonType,
  display: DisplaySettings,
  meaning?: ValueMeaning,
): BsonValue | undefined {
  if ('encrypted' in input) return input.encrypted;
  const type = old && !hasNoType(old) ? old.type : usualType;
  if ('copied' in input) {
    const { copied } = input;
    if (copied.type === type || hasNoType(copied) || hasNoType(old)) return copied;
    if (isEncrypted(copied))
      throw new DocentError('wrong-type', 'An encrypted value cannot become another type.');
    // In a column of mixed types, the value that is shown counts, and not the number that stands for it.
    const text = meantEditText(copied, meaning, display);
    return parseMeant(
      copied.type === 'double' ? text.replace(/\.0$/, '') : text,
      type,
      meaning,
      display,
      old,
    );
  }
  if ('typed' in input) return parseMeant(input.typed, type, meaning, display, old);
  // A block that went to a spreadsheet and back changes only the cells that were changed there.
  const { pasted } = input;
  if (
    pasted === spreadsheetCell(old && meantValue(old, meaning, display), display) ||
    (pasted === '' && hasNoType(old))
  )
    return undefined;
  if (pasted === 'null' && type !== 'string') return { type: 'null' };
  return parseMeant(unguardFormula(pasted), type, meaning, display, old);
}

function withValue(document: BsonDocument, path: Path, value: BsonValue): BsonDocument {
  const parent = path.slice(0, -1);
  const holder = getAt(document, parent);
  const isNamed = typeof path.at(-1) === 'string';
  if (!holder && isNamed) {
    const outer = withValue(document, parent, { type: 'document', fields: [] });
    return setAt(outer, path, value);
  }
  if (holder?.type === (isNamed ? 'document' : 'array')) return setAt(document, path, value);
  const kind = isNamed ? 'a document' : 'an array';
  throw new DocentError('bad-path', `${formatPath(parent)} is not ${kind} here.`);
}

/** The document with one cell changed. `usualType` is for a cell that is null or missing. */
export function editCell(
  document: BsonDocument,
  path: Path,
  input: CellInput,
  usualType: BsonType,
  display: DisplaySettings,
  meaning?: ValueMeaning,
): BsonDocument {
  const old = getAt(document, path);
  const value = newCellValue(old, input, usualType, display, meaning);
  if (!value || valuesEqual(old, value)) return document;
  if (path[0] === '_id') throw new DocentError('save-refused', 'The _id cannot change.');
  if (isEncrypted(old) && !('encrypted' in input))
    throw new DocentError('save-refused', 'This value is encrypted, so Docent leaves it alone.');
  return withValue(document, path, value);
}

/** The edits, applied to a later version of the document. Undefined where a save would conflict. */
export function carryEdits(
  original: BsonDocument,
  edited: BsonDocument,
  later: BsonDocument,
): BsonDocument | undefined {
  const plan = planSave(original, edited);
  const holds = (path: Path): boolean => valuesEqual(getAt(original, path), getAt(later, path));
  const isUndisturbed = plan.kind === 'operators' && plan.guards.every(holds);
  return isUndisturbed ? replaySave(original, edited, later) : undefined;
}
