import {
  BSON_NULL,
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonDocument,
  type Path,
} from '../../../../core/bson';
import { DocentError } from '../../../../core/errors';
import { columnName } from '../../../../core/transfer';

type Branch = Map<string | number, Branch | BsonValue>;

function toDocument(branch: Branch): BsonDocument {
  return bsonDocument(
    Array.from(branch, ([name, node]) => [String(name), nodeValue(node)] as const),
  );
}

function nodeValue(node: Branch | BsonValue): BsonValue {
  if (!(node instanceof Map)) return node;
  if (typeof node.keys().next().value === 'string') return toDocument(node);
  const items: (BsonValue | undefined)[] = [];
  for (const [index, child] of node) items[Number(index)] = nodeValue(child);
  return bsonArray(Array.from(items, (item) => item ?? BSON_NULL));
}

/** Builds one document from the cells of a row. */
export class DocumentBuilder {
  readonly #root: Branch = new Map();

  /** False when another column has put something else there. */
  trySet(path: Path, value: BsonValue): boolean {
    let branch = this.#root;
    for (const [depth, step] of path.entries()) {
      if (branch.size > 0 && typeof branch.keys().next().value !== typeof step) return false;
      const existing = branch.get(step);
      const isLast = depth === path.length - 1;
      if (existing && (isLast || !(existing instanceof Map))) return false;
      const next = isLast ? value : (existing ?? new Map());
      branch.set(step, next);
      if (next instanceof Map) branch = next;
    }
    return true;
  }

  set(path: Path, value: BsonValue): void {
    if (this.trySet(path, value)) return;
    const message = `Column ${columnName(path)} and an earlier one both fill the same field. Leave one out, or turn nesting off.`;
    throw new DocentError('bad-record', message);
  }

  get document(): BsonDocument {
    return toDocument(this.#root);
  }
}
