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
import { type DisplaySettings, ENCRYPTED_SUBTYPE, editText, parseTyped } from '../display';
import { spreadsheetCell, unguardFormula } from '../display/spreadsheet';
import { DocentError } from '../errors';
import { mergeEdits } from './merge';
import { planSave } from './plan';

/** What is put into a cell: text that was typed or pasted, or the value of another cell. */
export type CellInput =
  { readonly typed: string } | { readonly pasted: string } | { readonly copied: BsonValue };

const hasNoType = (value: BsonValue | undefined): boolean =>
  !value || value.type === 'null' || value.type === 'undefined';

/** Undefined when the cell stays as it is. */
function newValue(
  old: BsonValue | undefined,
  input: CellInput,
  usualType: BsonType,
  display: DisplaySettings,
): BsonValue | undefined {
  const type = old && !hasNoType(old) ? old.type : usualType;
  if ('copied' in input) {
    const { copied } = input;
    if (copied.type === type || hasNoType(copied) || hasNoType(old)) return copied;
    const text = editText(copied, display);
    return parseTyped(
      copied.type === 'double' ? text.replace(/\.0$/, '') : text,
      type,
      display,
      old,
    );
  }
  if ('typed' in input) return parseTyped(input.typed, type, display, old);
  // A block that went to a spreadsheet and back changes only the cells that were changed there.
  const { pasted } = input;
  if (pasted === spreadsheetCell(old, display) || (pasted === '' && hasNoType(old)))
    return undefined;
  if (pasted === 'null' && type !== 'string') return { type: 'null' };
  return parseTyped(unguardFormula(pasted), type, display, old);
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
): BsonDocument {
  const old = getAt(document, path);
  const value = newValue(old, input, usualType, display);
  if (!value || valuesEqual(old, value)) return document;
  if (path[0] === '_id') throw new DocentError('save-refused', 'The _id cannot change.');
  if (old?.type === 'binary' && old.subtype === ENCRYPTED_SUBTYPE)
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
  return isUndisturbed ? mergeEdits(original, edited, later).merged : undefined;
}
