import {
  BSON_NULL,
  type BsonDocument,
  type BsonField,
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
class DocumentBuilder {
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

/** A column's position, or the columns that a document or an array is made of. */
type RowShape = number | ContainerShape;

interface ContainerShape {
  readonly isArray: boolean;
  readonly parts: ShapePart[];
}

type ShapePart = readonly [step: string | number, shape: RowShape];

/** Undefined unless the columns lie as the fields of one document would: each once, and in order. */
function findShape(paths: readonly (Path | undefined)[]): RowShape | undefined {
  const root: RowShape = { isArray: false, parts: [] };
  for (const [column, path] of paths.entries()) {
    let shape: RowShape = root;
    for (const [depth, step] of path?.entries() ?? []) {
      if (typeof shape === 'number' || shape.isArray !== (typeof step === 'number'))
        return undefined;
      const parts: ShapePart[] = shape.parts;
      const next = path?.[depth + 1];
      const last: ShapePart | undefined = parts.at(-1);
      if (step === last?.[0] && next !== undefined) {
        shape = last[1];
        continue;
      }
      if (shape.isArray ? step !== parts.length : parts.some(([name]) => name === step))
        return undefined;
      shape = next === undefined ? column : { isArray: typeof next === 'number', parts: [] };
      parts.push([step, shape]);
    }
  }
  return root;
}

type RowValues = readonly (BsonValue | undefined)[];

function fillShape(shape: RowShape, values: RowValues): BsonValue | undefined {
  if (typeof shape === 'number') return values[shape];
  if (shape.isArray) {
    const items = shape.parts.map(([, part]) => fillShape(part, values));
    items.length = items.findLastIndex((item) => item !== undefined) + 1;
    return items.length > 0 ? bsonArray(items.map((item) => item ?? BSON_NULL)) : undefined;
  }
  const fields: BsonField[] = [];
  for (const part of shape.parts) {
    const value = fillShape(part[1], values);
    if (value) fields.push({ name: part[0] as string, value });
  }
  return fields.length > 0 ? { type: 'document', fields } : undefined;
}

/**
 * Gives the function that makes a document of a row's values. `paths` has a gap for each column that
 * is left out. A value that `isFiller` gives way to another column's, where two fill one field.
 */
export function rowAssembler(
  paths: readonly (Path | undefined)[],
  isFiller: (value: BsonValue) => boolean,
): (values: RowValues) => BsonValue {
  const shape = findShape(paths);
  if (shape !== undefined) return (values) => fillShape(shape, values) ?? bsonDocument();
  return (values) => {
    const builder = new DocumentBuilder();
    for (const [at, value] of values.entries()) {
      const path = paths[at];
      if (value && path) builder[isFiller(value) ? 'trySet' : 'set'](path, value);
    }
    return builder.document;
  };
}
