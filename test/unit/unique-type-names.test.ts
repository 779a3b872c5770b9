import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = resolve(__dirname, '..', '..');
const EXPORTED_TYPE = /^export (?:declare |abstract )*(?:interface|type|class|enum) (\w+)/gm;

test('no two files export a type of the same name, so that a search finds the one that is meant', () => {
  const sources = ['core', 'electron', 'renderer', 'build'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => /\.m?tsx?$/.test(name))
      .map((name) => join(folder, name)),
  );
  const filesByName = new Map<string, string[]>();
  for (const file of sources) {
    for (const [, name] of readFileSync(join(ROOT, file), 'utf8').matchAll(EXPORTED_TYPE)) {
      filesByName.set(name, [...(filesByName.get(name) ?? []), file]);
    }
  }
  expect(filesByName.get('BsonDocument')).toEqual([join('core', 'bson', 'value.ts')]);
  expect([...filesByName].filter(([, files]) => files.length > 1)).toEqual([]);
});
