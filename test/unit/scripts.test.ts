import { expect, test } from 'vitest';
import { databaseInScript, positionInScript } from '../../core/scripts/completion';
import { findTransaction, spellShellCommands } from '../../core/scripts/source';
import { findUpdateUse } from '../../core/scripts/unseen-updates';

test.each([
  ['use shop\ndb.a.find()', 'void print(use("shop"));\ndb.a.find()'],
  ['a()\r\n  show log global; // why\r\nb()', 'a()\r\n  void print(show("log", "global"));\r\nb()'],
  ['use my-2024', 'void print(use("my-2024"));'],
  ['use "shop"', 'void print(use("shop"));'],
  ...['`\nuse shop\n`', '/*\nshow dbs\n*/', 'use ("shop")', 'show = 1', 'it = 1', 'use in a'].map(
    (same) => [same, same],
  ),
])('spells the commands in %j as calls', (text, spelled) => {
  expect(spellShellCommands(text)).toBe(`/**/${spelled}`);
});

test('finds a transaction, but not in a comment or a string', () => {
  expect(findTransaction('db.a.drop()\ns.withTransaction(f)')).toBe(2);
  expect(findTransaction('// startTransaction\nprint("withTransaction")')).toBeUndefined();
});

test.each([
  ['for (;;) db.a.updateOne({}, u)', true],
  ['db.a.find().forEach((d) => db.a.updateOne(d, u))', true],
  ['for (;;) n += db.a.updateOne({}, u).modifiedCount', false],
  ['a.map((d) => db.a.updateOne(d, u))', false],
  ['for (;;) try { db.a.updateOne({}, u) } catch {}', false],
  ['for (;;) db.a.updateOne({}, u); print(db.a[method]({}, u))', false],
  ['for (;;) db.a.updateOne({}, u); db.a.updateOne({}, u)', false],
  ['for (;;', false],
])('%s is blind to its updates: %s', (text, isBlind) => {
  expect(findUpdateUse(text).isBlind).toBe(isBlind);
});

test.each([
  ['x = db.', { of: 'Database' }],
  ['db.getSiblingDB("a").', { of: 'Database' }],
  ['db.getCollection("a b")\n  .', { of: 'Collection' }],
  ['db.a.find({ n: 1 }).sort({}).', { of: 'Cursor' }],
  ['db.getCollection("', { kind: 'collection-name' }],
  ['db.a.drop(); db.orders.updateOne({ ', { collection: 'orders' }],
])('knows what follows %j', (before, position) => {
  expect(positionInScript(before)).toMatchObject(position);
});

test('follows use, and getSiblingDB on the last line', () => {
  expect(databaseInScript('use shop\nx = db.getSiblingDB("b")\ndb.')).toBe('shop');
  expect(databaseInScript('use("shop")\ndb.getSiblingDB("b").')).toBe('b');
});
