import { type Path, rawDocument, rawGet, sameRaw } from '../bson';

/** Whether the indexes in a path lead to the same array item in two versions of a document. */
export function leadsToSameItem(first: Uint8Array, second: Uint8Array, path: Path): boolean {
  const end = path.findIndex((step) => typeof step === 'number') + 1;
  const item = path.slice(0, end);
  return end === 0 || sameRaw(rawGet(rawDocument(first), item), rawGet(rawDocument(second), item));
}
