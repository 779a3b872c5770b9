import { type BsonType, type RawValue, rawChildren, rawDocument } from '../bson';
import { type Chart, ValueTally } from './chart';

export interface TypeCount {
  readonly type: BsonType;
  readonly count: number;
}

/** Everything that a sample holds at one path. Unlike `sampleFields`, this counts every value. */
export interface FieldSchema {
  readonly name: string;
  /** Names only: as in queries, arrays add no step. */
  readonly path: readonly string[];
  /** In how many sampled documents it occurs. */
  readonly documents: number;
  /** Whether every document or array element that could have it does. */
  readonly always: boolean;
  /** Most frequent first. */
  readonly types: readonly TypeCount[];
  readonly elementTypes: readonly TypeCount[];
  /** More than one type, null aside, as a value or as an element. */
  readonly mixed: boolean;
  readonly chart: Chart | undefined;
  readonly children: readonly FieldSchema[];
}

export interface Schema {
  readonly documents: number;
  readonly fields: readonly FieldSchema[];
  /** Whether there were more field names than are listed, as when names are data. */
  readonly truncated: boolean;
}

class Tally {
  readonly types = new Map<BsonType, number>();
  readonly elementTypes = new Map<BsonType, number>();
  readonly values = new ValueTally();
  readonly children = new Map<string, Tally>();
  documents = 0;
  lastDocument = -1;
  occurrences = 0;
  /** How many documents were found at this path. A child that occurs in fewer is optional. */
  holders = 0;
}

const MOST_FIELDS = 5000;

/** Takes documents one at a time, so that its caller can pause between them. */
export class SchemaAnalysis {
  private readonly root = new Tally();
  private fieldCount = 0;

  add(document: Uint8Array): void {
    this.visitFields(this.root, rawDocument(document), this.root.holders);
  }

  /** The zone decides where the bars of dates begin. */
  result(timeZone = 'UTC'): Schema {
    return {
      documents: this.root.holders,
      fields: describe(this.root, [], timeZone),
      truncated: this.fieldCount > MOST_FIELDS,
    };
  }

  private visitFields(parent: Tally, container: RawValue, document: number): void {
    parent.holders++;
    for (const field of rawChildren(container)) {
      if (!parent.children.has(field.name) && ++this.fieldCount <= MOST_FIELDS)
        parent.children.set(field.name, new Tally());
      const tally = parent.children.get(field.name);
      if (!tally) continue;
      if (tally.lastDocument !== document) tally.documents++;
      tally.lastDocument = document;
      tally.occurrences++;
      this.visit(tally, tally.types, field, document);
      if (field.type !== 'array') continue;
      for (const item of rawChildren(field)) this.visit(tally, tally.elementTypes, item, document);
    }
  }

  /** An array directly inside an array is not entered, since a query's path does not enter it. */
  private visit(tally: Tally, types: Map<BsonType, number>, raw: RawValue, document: number): void {
    types.set(raw.type, (types.get(raw.type) ?? 0) + 1);
    if (raw.type === 'document') this.visitFields(tally, raw, document);
    else if (raw.type !== 'array') tally.values.add(raw, document);
  }
}

const counted = (types: Map<BsonType, number>): TypeCount[] =>
  Array.from(types, ([type, count]) => ({ type, count })).sort((a, b) => b.count - a.count);

const isMixed = (types: Map<BsonType, number>): boolean =>
  types.size - Number(types.has('null')) > 1;

function describe(parent: Tally, prefix: readonly string[], timeZone: string): FieldSchema[] {
  return Array.from(parent.children, ([name, tally]) => ({
    name,
    path: [...prefix, name],
    documents: tally.documents,
    always: tally.occurrences >= parent.holders,
    types: counted(tally.types),
    elementTypes: counted(tally.elementTypes),
    mixed: isMixed(tally.types) || isMixed(tally.elementTypes),
    chart: tally.values.chart(timeZone),
    children: describe(tally, [...prefix, name], timeZone),
  }));
}

export function analyseSchema(documents: Iterable<Uint8Array>): Schema {
  const analysis = new SchemaAnalysis();
  for (const document of documents) analysis.add(document);
  return analysis.result();
}
