import {
  type BsonType,
  type BsonValue,
  bytesToHex,
  type DottedPath,
  decodeStoredRaw,
  isIndexStep,
  isPositionalStep,
  pathPrefixes,
  type RawValue,
  rawChildren,
  rawDocument,
  splitPath,
} from '../bson';
import type { MeaningFinder, ValueMeaning } from '../meanings/meaning';

/** What a quick look at a sample tells about one field. As in queries, arrays add no path step. */
export interface SampledField {
  readonly name: string;
  /** Dotted, from the document's root. */
  readonly path: DottedPath;
  /** Most frequent first. */
  readonly types: readonly BsonType[];
  /** The types of its elements, where it is an array. */
  readonly elementTypes: readonly BsonType[];
  /** Scalar values and elements, most frequent first. */
  readonly values: readonly BsonValue[];
  /** The fields of the documents that it is or holds. */
  readonly children: readonly SampledField[];
  /** The form in which the user has chosen to see and enter its values. */
  readonly meaning?: ValueMeaning;
}

class Tally {
  readonly types = new Map<BsonType, number>();
  readonly elementTypes = new Map<BsonType, number>();
  readonly values = new Map<string, { raw: RawValue; count: number }>();
  readonly children = new Map<string, Tally>();
}

// These bounds keep the look quick however large the documents are.
const MOST_ELEMENTS = 20;
const MOST_CHILDREN = 500;
const MOST_DEPTH = 12;
const MOST_DISTINCT_VALUES = 60;
const MOST_VALUES_READ = 30_000;
const LONGEST_VALUE_BYTES = 120;

export function sampleFields(documents: readonly Uint8Array[]): SampledField[] {
  const root = new Tally();
  let budget = MOST_VALUES_READ;
  const visit = (tally: Tally, raw: RawValue, depth: number, inArray: boolean): void => {
    budget--;
    const types = inArray ? tally.elementTypes : tally.types;
    types.set(raw.type, (types.get(raw.type) ?? 0) + 1);
    if (raw.type !== 'array' && raw.type !== 'document') countValue(tally, raw);
    else if (depth >= MOST_DEPTH || budget <= 0) return;
    else if (raw.type === 'array') {
      for (const item of rawChildren(raw, MOST_ELEMENTS)) visit(tally, item, depth + 1, true);
    } else {
      for (const field of rawChildren(raw, MOST_CHILDREN)) {
        const child = ensureChild(tally, field.name);
        if (child) visit(child, field, depth + 1, false);
      }
    }
  };
  for (const document of documents) visit(root, rawDocument(document), 0, false);
  return describe(root, '');
}

function ensureChild({ children }: Tally, name: string): Tally | undefined {
  // A dotted path cannot reach such a name.
  if (name === '' || name.includes('.')) return undefined;
  if (!children.has(name) && children.size < MOST_CHILDREN) children.set(name, new Tally());
  return children.get(name);
}

function countValue({ values }: Tally, raw: RawValue): void {
  if (raw.end - raw.start > LONGEST_VALUE_BYTES) return;
  const key = raw.type + bytesToHex(raw.bytes.subarray(raw.start, raw.end));
  const seen = values.get(key);
  if (seen) seen.count++;
  else if (values.size < MOST_DISTINCT_VALUES) values.set(key, { raw, count: 1 });
}

const byFrequency = (counts: Map<BsonType, number>): BsonType[] =>
  [...counts].sort((a, b) => b[1] - a[1]).map(([type]) => type);

function describe({ children }: Tally, prefix: string): SampledField[] {
  return Array.from(children, ([name, tally]) => ({
    name,
    path: prefix + name,
    types: byFrequency(tally.types),
    elementTypes: byFrequency(tally.elementTypes),
    values: [...tally.values.values()]
      .sort((a, b) => b.count - a.count)
      .map(({ raw }) => decodeStoredRaw(raw)),
    children: describe(tally, `${prefix}${name}.`),
  }));
}

export const withMeanings = (
  fields: readonly SampledField[],
  meaningAt: MeaningFinder,
): SampledField[] =>
  fields.map((field) => ({
    ...field,
    meaning: meaningAt(splitPath(field.path)),
    children: withMeanings(field.children, meaningAt),
  }));

/** Every field at every depth, each before its children. */
export const flattenFields = (fields: readonly SampledField[]): SampledField[] =>
  fields.flatMap((field) => [field, ...flattenFields(field.children)]);

/** Array indexes and positional operators in the path are passed over. */
export function findField(
  fields: readonly SampledField[],
  path: DottedPath,
): SampledField | undefined {
  let found: SampledField | undefined;
  for (const name of splitPath(path)) {
    const child = (found?.children ?? fields).find((field) => field.name === name);
    if (!child && !(found && (isIndexStep(name) || isPositionalStep(name)))) return undefined;
    found = child ?? found;
  }
  return found;
}

/** The most frequent type other than null. It is null only if there is no other. */
export const usualType = (types: readonly BsonType[]): BsonType | undefined =>
  types.find((type) => type !== 'null') ?? types[0];

/** The outermost array that a dotted path is, or runs through. */
export function arrayOnPath(fields: readonly SampledField[], path: DottedPath): string | undefined {
  return pathPrefixes(path).find((prefix) => findField(fields, prefix)?.types.includes('array'));
}
