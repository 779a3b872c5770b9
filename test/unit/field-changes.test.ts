import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bsonDocument, bsonInt32, bsonString, decodeRaw, encode } from '../../core/bson';
import { findFieldChanges } from '../../electron/writes/engine/field-changes';

const value = fc.oneof(
  fc.integer({ min: 0, max: 2 }).map(bsonInt32),
  fc.constantFrom('', 'x', 'xxxxx').map(bsonString),
);
const fields = fc.array(fc.tuple(fc.constantFrom(...'abcde'), value), { maxLength: 5 });
const bytesFor = (entries) => encode(bsonDocument([['_id', bsonInt32(1)], ...entries]));

test('the changed fields, set and unset as a server would, give the other version', () => {
  let found = 0;
  const versions = fc.tuple(fields, fields, fields, fields);
  const holds = ([leading, old, fresh, trailing]) => {
    const [before, after] = [old, fresh].map((middle) => [...leading, ...middle, ...trailing]);
    const changes = findFieldChanges(bytesFor(before), bytesFor(after));
    if (!changes) return;
    found++;
    const result = [...before];
    const place = (name: string) => result.findIndex(([other]) => other === name);
    for (const name of changes.touched)
      expect(before.filter(([other]) => other === name).length).toBeLessThan(2);
    for (const name of changes.removed) result.splice(place(name), 1);
    for (const { to } of changes.changed)
      result[place(to.name) < 0 ? result.length : place(to.name)] = [to.name, decodeRaw(to)];
    expect(result).toEqual(after);
  };
  fc.assert(fc.property(versions, holds), { seed: 1, numRuns: 4000 });
  expect(found).toBeGreaterThan(200);
});
