import { type RawValue, rawChildren, rawDocument } from '../../../core/bson';

/** The names that lead to each array that is not inside another. */
export function arrayPaths(documents: readonly Uint8Array[]): string[][] {
  const found = new Map<string, string[]>();
  const visit = (value: RawValue, path: string[]): void => {
    if (value.type === 'array') found.set(JSON.stringify(path), path);
    if (value.type !== 'document') return;
    for (const child of rawChildren(value)) visit(child, [...path, child.name]);
  };
  for (const document of documents) visit(rawDocument(document), []);
  return [...found.values()];
}
