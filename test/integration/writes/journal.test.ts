import {
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { concatDocuments, encode } from '../../../core/bson';
import { findUnwritable } from '../../../core/edit';
import { encodeCommand } from '../../../core/writes';
import { JOURNAL_LIMITS, Journal, JournalWriter } from '../../../electron/storage/journal';
import { passesQuickCheck } from '../../../electron/transfer/formats/bson/quick-check';
import { planWrite, WriteTarget } from '../../../electron/writes';
import { anyDocument, seeded } from '../../support/arbitraries';
import { bson, startTestBackend } from '../../support/backend';
import { expectPrivate } from '../../support/systems';
import { deletion, numbered, text, update, useWrites } from '../../support/writes';

const INCREMENT = update('{}', '{$inc: {n: 1}}');

describe('the history', () => {
  const bench = useWrites();

  test('holds edits, inserts and deletes with their diffs, in private files, past a restart', async () => {
    const shop = await bench.fill(['{_id: 1, z: 4.0, a: Long(2), t: "a"}', '{_id: 2}']);
    const { target } = shop;
    const original = bson('{_id: 1, z: 4.0, a: Long(2), t: "a"}');
    // It is not ours, so it stays when the edit is undone.
    await shop.other.updateOne({ t: 'a' }, { $set: { t: 'theirs' } });
    const before = await shop.bytes();
    await bench.backend.call('documents/save', {
      ...target,
      original,
      edited: bson('{_id: 1, a: Long(2), t: "a"}'),
    });
    const documents = concatDocuments([bson('{_id: 3}'), bson('{_id: 2}'), bson('{_id: 4}')]);
    expect(await bench.backend.call('documents/insert', { ...target, documents })).toMatchObject({
      inserted: 1,
    });
    await bench.backend.call('documents/delete', { ...target, originals: bson('{_id: 2}') });

    await bench.backend.quit();
    bench.backend = await startTestBackend({ directory: bench.backend.directory });
    const folder = join(bench.backend.directory, 'undo');
    const files = readdirSync(folder).map((name) => join(folder, name));
    expect(files).toHaveLength(6);
    for (const path of [folder, ...files]) expectPrivate(path);
    const seen = [];
    for (const { id, kind } of await bench.entries()) {
      const { changes } = await bench.backend.call('undo/detail', { id });
      seen.push([kind, ...changes.flatMap((change) => [text(change.before), text(change.after)])]);
      expect(await shop.undo(id)).toMatchObject({ restored: 1, leftCount: 0 });
    }
    expect(seen).toEqual([
      ['delete', '{ _id: 2 }', undefined],
      ['insert', undefined, '{ _id: 3 }'],
      [
        'edit',
        '{ _id: 1, z: 4.0, a: Long("2"), t: "theirs" }',
        '{ _id: 1, a: Long("2"), t: "theirs" }',
      ],
    ]);
    expect(await shop.bytes()).toEqual(before);
    await bench.backend.call('undo/clear', {});
    expect([await bench.entries(), readdirSync(folder)]).toEqual([[], []]);
  });

  test('keeps nothing for a connection that has it off, or that is removed', async () => {
    const { other } = await bench.fill(numbered(2));
    const connectionId = await bench.backend.connect(bench.server.uri);
    const shop = bench.on(other, connectionId);
    await shop.run(INCREMENT);
    await bench.backend.call('undo/keep', { connectionId, keepsUndo: false });
    expect((await shop.plan(INCREMENT)).noUndo).toContain('turned off');
    expect((await shop.run(INCREMENT)).undoId).toBeUndefined();
    expect(await bench.entries()).toHaveLength(1);
    await bench.backend.call('connections/remove', { connectionId });
    expect(await bench.entries()).toEqual([]);
  });

  test('does not undo on another server, through a read-only connection, or after a drop', async () => {
    const { other } = await bench.fill(numbered(2));
    const id = await bench.backend.connect(bench.server.uri);
    const shop = bench.on(other, id);
    const { undoId } = await shop.run(deletion('{n: 1}'));
    const refusalWith = async (uri: string, readOnly: boolean) => {
      await bench.backend.call('connections/save', {
        id,
        uri,
        profile: { name: 'x', readOnly },
      } as never);
      return shop.undo(undoId).catch(({ code }) => code);
    };
    expect(await refusalWith(bench.server.uri.replace('127.0.0.1', 'localhost'), false)).toBe(
      'other-server',
    );
    expect(await refusalWith(bench.server.uri, true)).toBe('read-only');
    await other.drop();
    expect(await refusalWith(bench.server.uri, false)).toBe('no-such-collection');
  });

  test('says beforehand that a write is past the limit, which holds 100,000 documents of 1 KB', async () => {
    const { other } = await bench.fill(numbered(100));
    const target = await WriteTarget.open(other);
    const plan = (room: number) => planWrite(target, INCREMENT, room, new AbortController().signal);
    expect(await plan(1000)).toMatchObject({
      matched: 100,
      noUndo: expect.stringContaining('more than'),
    });
    expect((await plan(10_000)).noUndo).toBeUndefined();
    expect(JOURNAL_LIMITS.entryBytes).toBeGreaterThan(2 * 100_000 * 1024);
  });
});

describe('the files', () => {
  const ABOUT = {
    target: { connectionId: 'c', database: 'd', collection: 'x' },
    server: '',
    kind: 'import',
    count: 1,
  } as const;
  const DOCUMENT = bson(`{_id: 1, text: "${'x'.repeat(1000)}"}`);

  function folderForTest() {
    const folder = mkdtempSync(join(tmpdir(), 'docent-journal-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    return folder;
  }

  async function record(journal: Journal, batches = 1) {
    const entry = await journal.begin(ABOUT);
    const writer = await JournalWriter.open(structuredClone(entry.slot), encodeCommand(INCREMENT));
    try {
      const collection = { database: 'd', name: 'x', shardKey: [] };
      for (let at = 0; at < batches; at++) {
        const conclude = await writer.intend({ collection }, [{ kind: 'insert', after: DOCUMENT }]);
        await conclude([{ fate: 'written' }]);
      }
    } finally {
      await writer.close();
      await entry.finish('done');
    }
    return entry;
  }

  const idsIn = async (journal: Journal) => (await journal.history()).entries.map(({ id }) => id);
  const batchesOf = (journal: Journal, id: string) =>
    journal.read(id, async ({ steps }) => {
      const fates = [];
      for (const step of steps) fates.push(...(await step.changes()).map(({ fate }) => fate));
      return fates;
    });

  test.each([{ entries: 2 }, { totalBytes: 2800 }])(
    'the oldest go first past %o',
    async (limit) => {
      const folder = folderForTest();
      const journal = new Journal(folder, { ...JOURNAL_LIMITS, ...limit });
      const [, second, third] = [
        await record(journal),
        await record(journal),
        await record(journal),
      ];
      expect(await idsIn(journal)).toEqual([third.id, second.id]);
      expect(readdirSync(folder)).toHaveLength(4);
    },
  );

  test('they go after 30 days, also those whose summary is damaged', async () => {
    const folder = folderForTest();
    const [kept, damaged] = [await record(new Journal(folder)), await record(new Journal(folder))];
    writeFileSync(join(folder, `${damaged.id}.json`), '{');
    expect(await new Journal(folder).history()).toMatchObject({
      entries: [{ id: kept.id }],
      problems: [{ code: 'file-damaged' }],
    });
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 31 * 86_400_000);
    onTestFinished(() => clock.mockRestore());
    expect([await idsIn(new Journal(folder)), readdirSync(folder)]).toEqual([[], []]);
  });

  test('a write that outgrows its file is told so, and keeps what it recorded', async () => {
    const journal = new Journal(folderForTest(), { ...JOURNAL_LIMITS, entryBytes: 2800 });
    await expect(record(journal, 3)).rejects.toMatchObject({ code: 'journal-full' });
    expect(await batchesOf(journal, (await idsIn(journal))[0] ?? '')).toEqual([
      'written',
      'written',
    ]);
  });

  test('a cut-off end is left out, and damage is refused', async () => {
    const journal = new Journal(folderForTest());
    const { id, slot } = await record(journal, 2);
    truncateSync(slot.path, statSync(slot.path).size - 10);
    expect(await batchesOf(journal, id)).toEqual(['written', 'unknown']);
    writeFileSync(slot.path, readFileSync(slot.path, 'latin1').replace('xxx', 'xyx'), 'latin1');
    await expect(batchesOf(journal, id)).rejects.toMatchObject({ code: 'journal-damaged' });
  });
});

test('the quick look at a document never passes what the full check would refuse', () => {
  let passed = 0;
  fc.assert(
    fc.property(anyDocument, (document) => {
      if (!passesQuickCheck(encode(document))) return;
      passed++;
      expect(findUnwritable(document)).toBeUndefined();
    }),
    seeded(1000),
  );
  expect(passed).toBeGreaterThan(100);
  expect(passesQuickCheck(bson('{a: "größe"}').map((byte) => (byte === 0xc3 ? 0xff : byte)))).toBe(
    false,
  );
});
