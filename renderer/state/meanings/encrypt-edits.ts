import {
  type BsonValue,
  decodeStoredRaw,
  rawDocument,
  rawGet,
  valuesEqual,
} from '../../../core/bson';
import { spreadsheetCell } from '../../../core/display/spreadsheet';
import { newCellValue } from '../../../core/edit/cells';
import { DocentError } from '../../../core/errors';
import {
  type EncryptedMeaning,
  type EncryptedValue,
  isEncrypted,
} from '../../../core/meanings/meaning';
import { type CellEdit, cellRefusal } from '../drafts/edit-cells';
import { useSettings } from '../settings';
import { decryptValues, encryptValues } from './decrypted';

/** Cells that are copied hold their encrypted form, which must not be taken for plain text. */
const ENCRYPTED_TEXT = /^\s*(BinData\(6,|Binary\.createFromBase64\(.*, 6\))/;

function storedCell({ document, path }: CellEdit): BsonValue | undefined {
  const raw = rawGet(rawDocument(document), path);
  return raw && decodeStoredRaw(raw);
}

/** A copied column may hold empty or unencrypted cells, and pasting it back leaves them as they are. */
function isPastedBack(edit: CellEdit): boolean {
  const value = storedCell(edit);
  return (
    'pasted' in edit.input &&
    !isEncrypted(value) &&
    edit.input.pasted === spreadsheetCell(value, useSettings.getState())
  );
}

function storedValue(edit: CellEdit): EncryptedValue {
  const value = storedCell(edit);
  if (isEncrypted(value)) return value;
  throw cellRefusal(
    edit,
    new DocentError(
      'save-refused',
      'This cell holds no encrypted value, so it has no data key to encrypt with.',
    ),
  );
}

async function encryptColumn(
  meaning: EncryptedMeaning,
  edits: readonly CellEdit[],
): Promise<CellEdit[]> {
  const cells = edits.map((edit) => ({ edit, like: storedValue(edit) }));
  const readings = await decryptValues(
    meaning,
    cells.map(({ like }) => like),
  );
  const wanted = cells.map(
    ({ edit, like }, at): { value: BsonValue; like: EncryptedValue; isSame: boolean } => {
      const { value: old, problem = '' } = readings[at] ?? {};
      try {
        if (!old) throw new DocentError('no-key', problem);
        const value = newCellValue(old, edit.input, old.type, useSettings.getState()) ?? old;
        return { value, like, isSame: valuesEqual(old, value) };
      } catch (error) {
        throw error instanceof DocentError ? cellRefusal(edit, error) : error;
      }
    },
  );
  const sealed = await encryptValues(meaning, wanted);
  // The random algorithm would turn the same text into other bytes, and so into a change.
  return cells.map(({ edit, like }, at) => ({
    ...edit,
    input: { encrypted: wanted[at]?.isSame ? like : (sealed[at] ?? like) },
  }));
}

/** Encrypts what was typed or pasted into decrypted columns, before any of it can become a draft. */
export async function encryptEdits(edits: readonly CellEdit[]): Promise<CellEdit[]> {
  const groups = new Map<EncryptedMeaning | undefined, CellEdit[]>();
  for (const edit of edits) {
    const { meaning, input } = edit;
    const text = 'typed' in input ? input.typed : 'pasted' in input ? input.pasted : undefined;
    const key =
      meaning?.kind === 'encrypted' &&
      text !== undefined &&
      !ENCRYPTED_TEXT.test(text) &&
      !isPastedBack(edit)
        ? meaning
        : undefined;
    const group = groups.get(key) ?? [];
    group.push(edit);
    groups.set(key, group);
  }
  const done = await Promise.all(
    [...groups].map(([meaning, group]) => (meaning ? encryptColumn(meaning, group) : group)),
  );
  return done.flat();
}
