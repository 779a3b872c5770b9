import { cpSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BSON } from 'mongodb';
import { expect, onTestFinished, test } from 'vitest';
import { decode, printDocument } from '../../../core';
import { startTestBackend } from '../../support/backend';
import { useDatabase } from '../../support/database';
import { onFileWriteAtOnce } from '../../support/file-faults';
import { runCommands, startSandbox } from '../../support/scripts';
import { useFolder } from '../../support/transfer';

const { write } = useFolder();
let picked = '';
const db = useDatabase({}, { startSandbox, chooseFiles: async () => [picked] });
const on = (connectionId = db.connectionId) => ({ connectionId, database: 'test' });
const run = (commands, options?) => runCommands(db.backend, on(), commands, options);
const undo = (id: string, typed?: string) => db.backend.call('undo/run', { ...on(), id, typed });
const named = (name: string) => db.client.db('test').collection(name);
const updateOne = (update: string, _id: unknown, u: object) => ({
  update,
  updates: [{ q: { _id }, u }],
});
const stored = async (name: string) =>
  (await named(name).find({}, { raw: true }).toArray()).map((bytes) =>
    printDocument(decode(bytes as never), 'shell', { indent: 0 }),
  );

async function filled(documents: string) {
  return (await db.collectionOf(documents)).target.collection;
}

test('Allow makes one write, and Stop at the next leaves an entry that undoes the first', async () => {
  const c = await filled('{ _id: 1, n: 1 }');
  const stop = new AbortController();
  const answers = [() => ({}), () => stop.abort()];
  const outcome = await run([updateOne(c, 1, { n: 2 }), { drop: c }], {
    signal: stop.signal,
    answer: () => answers.shift()(),
  });
  expect(outcome).toMatchObject({ stopped: true, writes: 1 });
  expect(await stored(c)).toEqual(['{ _id: 1, n: 2 }']);
  await undo(outcome.undoId);
  expect(await stored(c)).toEqual(['{ _id: 1, n: 1 }']);
});

test("a script gets the server's own text of an error, with its wrappers", async () => {
  const c = await filled('{ _id: 1, n: 0 }');
  const pipeline = [{ $set: { n: { $divide: [1, '$n'] } } }];
  const { replies } = await run([{ aggregate: c, pipeline, cursor: {} }]);
  expect(replies[0].errmsg).toMatch(/ :: caused by :: can't \$divide by zero$/);
});

test('after Allow all, each write without undo still asks', async () => {
  const c = await filled('{ _id: 1 }');
  await db.client.db('test').createCollection('capped', { capped: true, size: 4096 });
  const toCapped = { insert: 'capped', documents: [{}] };
  const insert = { insert: c, documents: [{}] };
  const { questions, withoutUndo } = await run([
    insert,
    insert,
    toCapped,
    toCapped,
    insert,
    { profile: 0 },
  ]);
  expect(questions.map(({ effect }) => [effect.line, Boolean(effect.noUndo)])).toEqual([
    [1, false],
    [3, true],
    [4, true],
    [6, true],
  ]);
  expect(withoutUndo).toBe(3);
});

test('the plan of an undo names the places whose documents the script deleted without undo', async () => {
  const c = await filled('{ _id: 1 }');
  const { undoId } = await run([
    { aggregate: c, pipeline: [{ $out: 'archive' }], cursor: {} },
    { delete: c, deletes: [{ q: {}, limit: 0 }], let: {} },
    { profile: 0 },
  ]);
  expect(await db.backend.call('undo/plan', { ...on(), id: undoId })).toMatchObject({
    delete: 1,
    restore: 0,
    unrecordedIn: [`test.${c}`, 'test'],
  });
  await expect(undo(undoId)).rejects.toMatchObject({ code: 'not-confirmed' });
  expect(await stored('archive')).toEqual(['{ _id: 1 }']);
  expect(await undo(undoId, 'archive')).toMatchObject({
    deleted: 1,
    actions: ['Removed test.archive.'],
  });
  expect((await run([{ profile: 0 }])).undoId).toBeUndefined();
});

test('a time limit that a recorded write cannot keep is told of, also after Allow all', async () => {
  const c = await filled('{ _id: 1 }');
  const timed = { ...updateOne(c, 1, { $inc: { n: 1 } }), maxTimeMS: 60_000 };
  const { questions, untimed } = await run([timed, timed, { ...timed, let: {} }]);
  expect(questions.map(({ effect }) => effect.notes)).toEqual([
    [expect.stringContaining('maxTimeMS is ignored')],
    [],
  ]);
  expect(untimed).toBe(2);
});

test('saved work follows a renamed collection and its undo, but stays with a name that is used again', async () => {
  const [moved, replaced] = [await filled('{ _id: 1 }'), await filled('{ _id: 2 }')];
  const at = (collection: string) => ({ ...on(), collection });
  const rename = (from: string, to: string, rest = {}) => ({
    renameCollection: `test.${from}`,
    to: `test.${to}`,
    $db: 'admin',
    ...rest,
  });
  for (const name of [moved, replaced])
    await db.backend.call('pipelines/save', { name, target: at(name), stages: [] });
  const places = async () =>
    (await db.backend.call('saved/list', undefined)).pipelines
      .map(({ target }) => target.collection)
      .sort();
  const { renames, undoId } = await run([
    rename(moved, 'between'),
    rename('between', 'last'),
    { insert: 'fresh', documents: [{ _id: 3 }] },
    rename('fresh', replaced, { dropTarget: true }),
  ]);
  expect(renames).toContainEqual({ from: at(moved), to: at('last') });
  expect(await places()).toEqual([replaced, 'last'].sort());
  expect((await undo(undoId)).renames).toContainEqual({ from: at('last'), to: at(moved) });
  expect(await places()).toEqual([moved, replaced].sort());
});

test('a flag can be a number of any type', async () => {
  const c = await filled('{ _id: 1 } { _id: 2 } { _id: 3 }');
  const deletes = [new BSON.Double(1), BSON.Long.ONE].map((limit) => ({ q: {}, limit }));
  expect(await run([{ delete: c, deletes }])).toMatchObject({ withoutUndo: 0 });
  expect(await stored(c)).toEqual(['{ _id: 3 }']);
});

test('a TTL index asks even after Allow all', async () => {
  const c = await filled('{ _id: 1 }');
  const index = { key: { at: 1 }, name: 'at', expireAfterSeconds: 1 };
  const { questions } = await run([
    { insert: c, documents: [{}] },
    { createIndexes: c, indexes: [index] },
  ]);
  expect(questions[1].effect.partialUndo).toContain('cannot bring them back');
});

test.each([
  ['an empty file', '', Buffer.alloc(0)],
  ['UTF-8 with a mark and CRLF', 'print("é")\r\n', Buffer.from('\ufeffprint("é")\r\n')],
  ['UTF-16', 'print("é😀")', Buffer.from('\ufeffprint("é😀")', 'utf16le')],
  ['Windows-1252', 'print("café")', Buffer.from('print("café")', 'latin1')],
])('opens %s as a script', async (_kind, text, bytes) => {
  picked = write('a.js', bytes);
  expect(await db.backend.call('scripts/open-file', undefined)).toEqual({ name: 'a.js', text });
});

test.each([
  ['a code page that is in doubt', '\xcc\xee\xf1\xea\xe2\xe0'],
  ['UTF-8 with a broken character', '\xc3\xa9 \xc3\xa8 \xc3'],
])('warns of a script in %s', async (_kind, word) => {
  picked = write('a.js', Buffer.from(`// city\nprint("${word}")`, 'latin1'));
  expect((await db.backend.call('scripts/open-file', undefined)).warning).toContain('line 2');
});

test('a production connection needs the name', async () => {
  const c = await filled('{ _id: 1 }');
  const id = await db.backend.connect(db.server.uri, { production: true });
  const insert = { insert: c, documents: [{}] };
  const outcome = await runCommands(db.backend, on(id), [insert, { profile: 0 }], {
    async answer({ id: questionId, effect, nameToType }) {
      if (effect.line === 1) {
        await expect(
          db.backend.call('scripts/allow', { connectionId: id, questionId }),
        ).rejects.toMatchObject({ code: 'not-confirmed' });
        await expect(
          db.backend.call('scripts/allow', { ...on(), questionId, typed: c }),
        ).rejects.toMatchObject({ code: 'not-confirmed' });
      }
      return { typed: nameToType, all: true };
    },
  });
  expect(outcome.questions.map(({ nameToType }) => nameToType)).toEqual([c, 'test']);
  expect(await named(c).countDocuments()).toBe(2);
});

test('a write stops if many more documents match than were shown', async () => {
  const c = await filled('{ _id: 1 }');
  const answer = async () => ({ ...(await named(c).insertMany([{}, {}, {}])), all: false });
  const { failure } = await run([{ delete: c, deletes: [{ q: {}, limit: 0 }] }], { answer });
  expect(failure.code).toBe('changed-since');
  expect(await named(c).countDocuments()).toBe(4);
});

test('a replacement that changes the type of a number is marked, and counted', async () => {
  const c = await filled('{ _id: 1, price: 5.0 } { _id: 2, price: 6.0 }');
  const { questions, retyped } = await run([
    updateOne(c, 1, { price: 5 }),
    updateOne(c, 2, { price: 6 }),
  ]);
  expect(questions[0].effect.retyped).toEqual(['price from Double to Int32']);
  expect(retyped).toBe(2);
});

test.each([0, 1, 2, 9])(
  'undo leaves a counter that another client has set to %i, even if the script had that value too',
  async (n) => {
    const c = await filled('{ _id: 1, n: 0 }');
    const { undoId } = await run([1, 2, 3].map((value) => updateOne(c, 1, { n: value })));
    await named(c).updateOne({}, { $set: { n } });
    for (const _attempt of ['first', 'second']) {
      expect(await db.backend.call('undo/plan', { ...on(), id: undoId })).toMatchObject({
        restore: 0,
        leave: 1,
      });
      expect(await undo(undoId)).toMatchObject({ restored: 0, leftCount: 1 });
      expect(await stored(c)).toEqual([`{ _id: 1, n: ${n} }`]);
    }
  },
);

test('undo keeps a collection that the script made if another client has added to it', async () => {
  const { undoId } = await run(
    ['shared', 'own'].map((insert) => ({ insert, documents: [{ _id: 1 }] })),
  );
  await named('shared').insertOne({ _id: 2 } as never);
  expect((await undo(undoId)).actions).toEqual(['Removed test.own.']);
  expect(await stored('shared')).toEqual(['{ _id: 2 }']);
});

test("undo does not bring a dropped collection back over another client's documents, and can go on later", async () => {
  const c = await filled('{ _id: 1, old: true }');
  const { undoId } = await run([
    updateOne(c, 1, { edited: true }),
    { drop: c },
    { insert: c, documents: [{ _id: 1 }] },
  ]);
  await named(c).insertOne({ _id: 2 } as never);
  expect((await undo(undoId)).failure.code).toBe('name-taken');
  expect(await stored(c)).toEqual(['{ _id: 2 }']);
  await named(c).deleteMany({});
  expect(await undo(undoId)).toMatchObject({ leftCount: 0 });
  expect(await stored(c)).toEqual(['{ _id: 1, old: true }']);
});

test('a long loop, whose steps are synced late, is undone to the byte', async () => {
  const c = await filled('{ _id: 0, n: 1.0 } { _id: 1, n: NumberLong(1) }');
  const before = await stored(c);
  const { undoId } = await run(
    Array.from({ length: 110 }, (_, at) =>
      updateOne(c, at % 2, at < 2 ? { n: 0 } : { $inc: { n: 1 } }),
    ),
  );
  expect(await stored(c)).toEqual(['{ _id: 0, n: 54 }', '{ _id: 1, n: 54 }']);
  await undo(undoId);
  expect(await stored(c)).toEqual(before);
});

test.each([
  ['intent', 5, 102],
  ['outcome', 6, 103],
])(
  'a late-synced loop is undone after a full disk or a kill at an %s',
  async (_frame, failing, made) => {
    const { target } = await db.collectionOf(Array.from({ length: 105 }, (_, _id) => ({ _id })));
    const c = target.collection;
    const before = await stored(c);
    const directory = mkdtempSync(join(tmpdir(), 'docent-killed-'));
    let appends = 0;
    const resume = onFileWriteAtOnce((writeHalf) => {
      if (++appends < failing) return;
      writeHalf();
      // This is what a killed app would leave.
      for (const name of ['undo', 'connections.json'])
        cpSync(join(db.backend.directory, name), join(directory, name), { recursive: true });
      throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
    });
    const { failure, undoId: id } = await run(
      before.map((_, _id) => updateOne(c, _id, { $set: { n: 1 } })),
    );
    resume();
    expect(failure.code).toBe('disk-full');
    expect(await named(c).countDocuments({ n: 1 })).toBe(made);
    const plan = await db.backend.call('undo/plan', { ...on(), id });
    expect(plan).toMatchObject({ restore: made, leave: 0 });
    const restarted = await startTestBackend({ directory });
    onTestFinished(() => restarted.stop());
    await restarted.call('undo/run', { ...on(), id });
    expect(await stored(c)).toEqual(before);
  },
);

test.each([
  [{ find: 'c', startTransaction: true }, 'script-refused'],
  [{ logout: 1, $db: 'admin' }, 'script-refused'],
  [{ ping: 1, lsid: {} }, 'script-refused'],
  [{ getMore: BSON.Long.fromInt(5), collection: 'c' }, 'script-error'],
])('refuses %j without asking', async (command, code) => {
  expect(await run([command])).toMatchObject({ failure: { code }, questions: [] });
});
