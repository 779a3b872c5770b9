import { DocentError } from '../errors';
import { spellInvalidBytes } from './invalid-bytes';
import { type BsonDocument, type BsonValue, bsonArray, getField, type Path } from './value';

const toArrayIndex = (segment: string | number): number =>
  /^(0|[1-9]\d*)$/.test(String(segment)) ? Number(segment) : -1;

function getChild(parent: BsonValue, segment: string | number): BsonValue | undefined {
  if (parent.type === 'document') return getField(parent, String(segment));
  return parent.type === 'array' ? parent.items[toArrayIndex(segment)] : undefined;
}

export function getAt(document: BsonValue, path: Path): BsonValue | undefined {
  let current: BsonValue | undefined = document;
  for (const segment of path) current = current && getChild(current, segment);
  return current;
}

function spliced<Item>(list: readonly Item[], at: number, item: Item | undefined): Item[] {
  const copy = list.slice();
  if (item === undefined) copy.splice(at, 1);
  else copy[at] = item;
  return copy;
}

function rewrite(
  parent: BsonValue | undefined,
  path: Path,
  depth: number,
  leaf: BsonValue | undefined,
): BsonValue | undefined {
  const segment = path[depth];
  if (segment === undefined) return leaf;
  if (parent?.type === 'document') {
    const name = String(segment);
    const found = parent.fields.findIndex((field) => field.name === name);
    const value = rewrite(parent.fields[found]?.value, path, depth + 1, leaf);
    const at = found < 0 ? parent.fields.length : found;
    return { type: 'document', fields: spliced(parent.fields, at, value && { name, value }) };
  }
  const at = toArrayIndex(segment);
  if (parent?.type === 'array' && at >= 0 && at <= parent.items.length) {
    return bsonArray(spliced(parent.items, at, rewrite(parent.items[at], path, depth + 1, leaf)));
  }
  throw new DocentError('bad-path', `The document has no place for ${formatPath(path)}.`);
}

function rewriteDocument(document: BsonDocument, path: Path, leaf?: BsonValue): BsonDocument {
  const result = rewrite(document, path, 0, leaf);
  if (result?.type === 'document') return result;
  throw new DocentError('bad-path', 'The top level must stay a document.');
}

/** A missing last name is appended, and so is the index just past an array's end. */
export function setAt(document: BsonDocument, path: Path, value: BsonValue): BsonDocument {
  return rewriteDocument(document, path, value);
}

/**
 * Removing an array item shifts the later ones. Removing a path that does not exist changes
 * nothing.
 */
export function removeAt(document: BsonDocument, path: Path): BsonDocument {
  return getAt(document, path) ? rewriteDocument(document, path) : document;
}

/** For people: `trips[0].city`, or `"v1.2".size` for an odd name. */
export function formatPath(path: Path): string {
  return path
    .map((segment, at) => {
      if (typeof segment === 'number') return `[${segment}]`;
      const name = /^[\p{L}_$][\p{L}\p{N}_$-]*$/u.test(segment)
        ? segment
        : `"${spellInvalidBytes(segment, '', (run) => JSON.stringify(run).slice(1, -1))}"`;
      return at === 0 ? name : `.${name}`;
    })
    .join('');
}
