import { expect, test } from 'vitest';
import { decode, encodeAll, splitDocuments, valuesEqual } from '../../core/bson';
import {
  compilePipeline,
  GROUP_FORM,
  LOOKUP_FORM,
  PREVIEW_INPUT_CAP,
  PROJECT_FORM,
  parsePipeline,
  pipelineText,
  readForm,
  SORT_FORM,
  stagesFromText,
  TEMPLATES,
  UNWIND_FORM,
} from '../../core/pipeline';
import { parseValue, printDocument } from '../../core/syntax';
import { useDatabase } from '../support/database';

const db = useDatabase();

const stages = (text: string) => encodeAll(parsePipeline(text));
const texts = (bytes: Uint8Array) =>
  splitDocuments(bytes).map((row) => printDocument(decode(row), 'shell', { indent: 0 }));
const collectionNames = async () =>
  (await db.client.db('test').listCollections().toArray()).map(({ name }) => name);

test.each([
  ['Latest document per key', ['k', 'at'], ['_id: 2', '_id: 3']],
  ['Count by value', ['k'], ['_id: "a", count: 2', '_id: "b", count: 1']],
  ['Find duplicates', ['k'], ['_id: "a", count: 2, ids: [1, 2]']],
  ['Sort by a date, with another as fallback', ['done', 'at'], ['_id: 1', '_id: 3', '_id: 2']],
])('the template "%s" answers its question', async (title, answers, starts) => {
  const { target } = await db.collectionOf(`[
    { _id: 1, k: "a", at: ISODate("2030-01-01"), done: ISODate("2031-01-01") },
    { _id: 2, k: "a", at: ISODate("2030-02-01") },
    { _id: 3, k: "b", at: ISODate("2030-03-01"), done: null },
  ]`);
  const pipeline = TEMPLATES.find((template) => template.title === title).stages(answers);
  const page = await db.backend.call('cursors/aggregate', {
    ...target,
    cursorId: crypto.randomUUID(),
    stages: encodeAll(pipeline),
  });
  // Groups come in no order.
  const rows = title.startsWith('Latest') ? texts(page.documents).sort() : texts(page.documents);
  expect(rows).toEqual(starts.map((start) => expect.stringContaining(`{ ${start}`)));
  expect(rows.join()).not.toContain('_sortDate');
});

test.each(['{ $out: "copy" }', '{ $merge: { into: "copy" } }'])(
  '%s runs only as a confirmed write',
  async (stage) => {
    const { target } = await db.collectionOf('[{ _id: 1 }]');
    const input = { ...target, stages: stages(`[{ $match: {} }, ${stage}]`) };
    expect(texts((await db.backend.call('pipelines/preview', input)).documents)).toEqual([
      '{ _id: 1 }',
    ]);
    await expect(
      db.backend.call('cursors/aggregate', { ...input, cursorId: 'c' }),
    ).rejects.toMatchObject({ code: 'pipeline-writes' });
    await db.backend.call('explain/pipeline', input);
    await expect(
      db.backend.call('pipelines/write', { ...input, typedName: 'other' }),
    ).rejects.toMatchObject({ code: 'not-confirmed' });
    const connectionId = await db.backend.connect(db.server.uri, { readOnly: true });
    await expect(
      db.backend.call('pipelines/write', { ...input, connectionId, typedName: 'copy' }),
    ).rejects.toThrow(/read-only/);
    expect(await collectionNames()).not.toContain('copy');

    await db.backend.call('pipelines/write', { ...input, typedName: 'copy' });
    expect(await db.client.db('test').collection('copy').countDocuments()).toBe(1);
    await db.client.db('test').dropCollection('copy');
  },
);

test('a preview says when its input was capped, and a filter before the cap sees everything', async () => {
  const { target } = await db.collectionOf(
    Array.from({ length: PREVIEW_INPUT_CAP + 1 }, (_, _id) => ({ _id })),
  );
  const preview = (text: string) =>
    db.backend.call('pipelines/preview', { ...target, stages: stages(text) });
  const all = await preview('[{ $count: "n" }]');
  expect([all.capped, texts(all.documents)]).toEqual([true, [`{ n: ${PREVIEW_INPUT_CAP} }`]]);
  const late = await preview('[{ $match: { _id: { $gte: 9999 } } }, { $count: "n" }]');
  expect([late.capped, texts(late.documents)]).toEqual([false, ['{ n: 2 }']]);
  expect(await preview('[]')).toMatchObject({ capped: false, more: true });
});

test('a sort keeps integer-like names in their order, also in a view', async () => {
  const { target } = await db.collectionOf('[{ _id: 1, b: 1, "2": 2 }, { _id: 2, b: 2, "2": 1 }]');
  await db.backend.call('views/create', {
    ...target,
    name: 'sorted',
    stages: stages('[{ $sort: { b: 1, "2": 1 } }]'),
  });
  expect(
    (await db.client.db('test').collection('sorted').find().toArray()).map(({ _id }) => _id),
  ).toEqual([1, 2]);
});

test('text and stages stay in step, and stages that are off keep their place', () => {
  const [match, limit] = stagesFromText(
    'db.a.aggregate([{ $match: { n: 1.0 } }, { $limit: 5 }]).toArray()',
    [],
  );
  const earlier = [{ ...match, enabled: false }, limit];
  expect(pipelineText(earlier)).toBe('[\n  { $limit: 5 }\n]');
  const edited = stagesFromText('[{ $limit: 6 }, { $skip: 1 }]', earlier);
  expect(edited.map(({ operator, body, enabled }) => [operator, body, enabled])).toEqual([
    ['$match', '{\n  n: 1.0\n}', false],
    ['$limit', '6', true],
    ['$skip', '1', true],
  ]);
  expect(compilePipeline([{ ...match, body: '{ n: ' }, limit])).toBeUndefined();
  expect(() => stagesFromText('[{ $match: {}, $limit: 1 }]', [])).toThrow('one $operator');
});

test.each([
  [
    GROUP_FORM,
    '{ _id: { a_b: "$a.b", c: "$c" }, n: { $sum: 1 }, top: { $max: "$x" } }',
    '{ _id: null, n: { $sum: 2 } }',
  ],
  [SORT_FORM, '{ b: -1, "2": 1 }', '{ score: { $meta: "textScore" } }'],
  [PROJECT_FORM, '{ _id: 0, a: 1, b: "$c.d" }', '{ a: "literal" }'],
  [
    UNWIND_FORM,
    '{ path: "$a", preserveNullAndEmptyArrays: true }',
    '{ path: "$a", preserveNullAndEmptyArrays: false }',
  ],
  [
    LOOKUP_FORM,
    '{ from: "a", localField: "b", foreignField: "c", as: "d" }',
    '{ from: "a", pipeline: [], as: "d" }',
  ],
])('a form shows only a body that it gives back whole (%#)', (form, shown, refused) => {
  expect(valuesEqual(form.write(readForm(form, parseValue(shown))), parseValue(shown))).toBe(true);
  expect(readForm(form, parseValue(refused))).toBeUndefined();
});
