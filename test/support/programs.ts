import { execFile } from 'node:child_process';
import fc from 'fast-check';
import { BSON, type Document } from 'mongodb';
import { expect, test } from 'vitest';
import { decode, parseDocument } from '../../core';
import type { CodeLanguage, CodeRequest } from '../../core/codegen';
import { anyDocument, seeded } from './arbitraries';
import { BUILDER_CASES, type BuilderCase, canonical, changedIn, seedCase } from './builder-cases';
import type { useDatabase } from './database';

const ours = (document: Document) => decode(BSON.serialize(document));
const on = (collection: string, command: object) =>
  ({ database: 'test', collection, command }) as CodeRequest;

export function subjectOfCase({
  on: name,
  filter,
  update,
  arrayFilters = [],
  upsert = false,
}: BuilderCase) {
  const changes = update && {
    method: 'updateMany',
    update: ours(update),
    arrayFilters: arrayFilters.map(ours),
    upsert,
  };
  return on(name, { method: 'find', filter: ours(filter), ...changes });
}

const collation = parseDocument(
  '{ locale: "en", strength: 2, caseFirst: "off", alternate: "non-ignorable", numericOrdering: true }',
);
const writeConcern = parseDocument('{ w: "majority", j: true, wtimeout: 5000 }');
const filter = parseDocument('{ "it\'s \\"x\\"\\n": "A" }');
const ODD = [1, 2, 3].map((_id) => ({ _id, 'it\'s "x"\n': 'a', n: _id }));
const update = { filter, collation, writeConcern, arrayFilters: [], upsert: false };

/** Every method and option, with what the program then prints. */
export const OPTION_CASES: [CodeRequest, RegExp][] = [
  [
    on('odd', {
      method: 'find',
      filter,
      collation,
      projection: parseDocument('{ _id: 0, n: 1 }'),
      sort: parseDocument('{ n: -1 }'),
      skip: 1,
      limit: 1,
      hint: parseDocument('{ _id: 1 }'),
      maxTimeMS: 9000,
    }),
    /^\{"n": ?2\}\n$/,
  ],
  [
    on('odd', {
      method: 'aggregate',
      stages: [parseDocument('{ $group: { _id: null, sum: { $sum: "$n" } } }')],
    }),
    /"sum": ?6/,
  ],
  [
    on('odd', {
      method: 'deleteMany',
      filter,
      collation,
      writeConcern,
      hint: { type: 'string', value: '_id_' },
    }),
    /^deleted 3\n$/,
  ],
  [
    on('odd', {
      ...update,
      method: 'updateOne',
      update: { type: 'array', items: [parseDocument('{ $set: { m: "$n" } }')] },
    }),
    /^matched 1, modified 1, upserted 0\n$/,
  ],
  [
    on('odd', {
      ...update,
      method: 'findOneAndUpdate',
      update: parseDocument('{ $inc: { n: 10 } }'),
      sort: parseDocument('{ n: -1 }'),
      returnDocument: 'after',
    }),
    /"n": ?13/,
  ],
];

export const ALL_SUBJECTS = [
  ...BUILDER_CASES.cases.map(subjectOfCase),
  ...OPTION_CASES.map(([subject]) => subject),
];

export function run(
  command: string,
  args: string[],
  env: NodeJS.ProcessEnv = process.env,
  input = '',
) {
  return new Promise<{ failed: boolean; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(command, args, { env, maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
      resolve({ failed: error !== null, stdout, stderr }),
    );
    child.stdin.end(input);
  });
}

/** Runs each whole program on a real server. `execute` gets the program's place in ALL_SUBJECTS. */
export function testPrograms(
  db: ReturnType<typeof useDatabase>,
  execute: (index: number, env: { MONGODB_URI: string }) => ReturnType<typeof run>,
) {
  test.each(BUILDER_CASES.cases.map((task, index) => ({ ...task, index })))(
    '$task',
    async (task) => {
      const collection = await seedCase(db.client.db('test'), task.on);
      const { failed, stdout, stderr } = await execute(task.index, { MONGODB_URI: db.server.uri });
      if (task.expect.errorCode) {
        expect(stderr).toMatch(new RegExp(`code\\W+${task.expect.errorCode}\\b`));
        return;
      }
      expect(failed, stderr).toBe(false);
      const [matched, modified, upserted] = stdout.match(/\d+/g)?.map(Number) ?? [];
      const result = task.update
        ? { matched, modified, upserted, changed: await changedIn(collection, task.on) }
        : {
            ids: stdout
              .trim()
              .split('\n')
              .map((line) => JSON.parse(line)._id),
          };
      expect(canonical(result)).toBe(canonical(task.expect));
    },
  );

  test.each(
    OPTION_CASES.map(([{ command }, printed], at) => ({ method: command.method, printed, at })),
  )('$method with its options', async ({ printed, at }) => {
    const collection = db.client.db('test').collection('odd');
    await collection.deleteMany({});
    await collection.insertMany(ODD);
    const { stdout, stderr } = await execute(BUILDER_CASES.cases.length + at, {
      MONGODB_URI: db.server.uri,
    });
    expect(stdout, stderr).toMatch(printed);
  });
}

/** Seeded documents of every type, with their code. Those that the language refuses to write are left out. */
export function spelledDocuments(language: CodeLanguage) {
  const spelled = fc.sample(anyDocument, seeded(500)).flatMap((document) => {
    try {
      return [{ document, code: language.value(document) }];
    } catch (error) {
      expect(error.code).toBe('no-spelling');
      return [];
    }
  });
  expect(spelled.length).toBeGreaterThan(200);
  return spelled;
}
