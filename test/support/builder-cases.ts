import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BSON, type Collection, type Db, type Document } from 'mongodb';

export interface BuilderCase {
  task: string;
  on: string;
  filter: Document;
  update?: Document;
  arrayFilters?: Document[];
  upsert?: boolean;
  csharp?: string;
  expect: { ids?: unknown[]; changed?: Document[] } & Document;
}

/** Tasks with what MongoDB 6.0.5 answered. Numbers keep their BSON types. */
export const BUILDER_CASES = BSON.EJSON.parse(
  readFileSync(join(__dirname, '..', 'fixtures', 'builder-cases.json'), 'utf8'),
  { relaxed: false },
) as {
  cases: BuilderCase[];
  data: Record<string, Document[]>;
  indexes: Record<string, Document[]>;
};

export const canonical = (value: unknown) => BSON.EJSON.stringify(value, { relaxed: false });

export const storedIn = (collection: Collection) =>
  collection.find({}, { promoteValues: false }).toArray();

/** A fresh copy of one of the collections that the cases run on. */
export async function seedCase(db: Db, on: string, name = on) {
  const collection = db.collection(name);
  await collection.deleteMany({});
  await collection.insertMany(BUILDER_CASES.data[on] ?? []);
  for (const keys of BUILDER_CASES.indexes[on] ?? []) await collection.createIndex(keys);
  return collection;
}

/** The documents that differ from the seeded ones. */
export async function changedIn(collection: Collection, on: string) {
  const before = BUILDER_CASES.data[on]?.map(canonical) ?? [];
  return (await storedIn(collection)).filter((document) => !before.includes(canonical(document)));
}
