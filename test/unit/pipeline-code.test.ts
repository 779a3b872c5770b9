import { expect, test } from 'vitest';
import { toCodeRequest } from '../../core/codegen/code-request';
import { csharpFor } from '../../core/codegen/csharp/program';
import { JAVA } from '../../core/codegen/java';
import { MONGOSH, NODE } from '../../core/codegen/javascript';
import { PYTHON } from '../../core/codegen/python';
import { callToShell } from '../../core/codegen/server-call';
import { parseAggregate } from '../../core/pipeline';

const read = parseAggregate(
  'db.people.aggregate([{ $limit: 1 }], { allowDiskUse: true, collation: { locale: "en" }, hint: "a_1", let: { n: 1 }, maxTimeMS: 50 })',
);
const subject = { database: 'shop', collection: 'people', kind: 'pipeline', ...read } as const;
const AS_OBJECT = [
  'allowDiskUse: true',
  'collation: { locale: "en" }',
  'hint: "a_1"',
  'let: { n: 1 }',
  'maxTimeMS: 50',
];

test.each([
  ['mongosh', MONGOSH, AS_OBJECT],
  ['Node.js', NODE, AS_OBJECT],
  [
    'Python',
    PYTHON,
    [
      'allowDiskUse=True',
      'collation={"locale": "en"}',
      'hint="a_1"',
      'let={"n": 1}',
      'maxTimeMS=50',
    ],
  ],
  [
    'Java',
    JAVA,
    [
      '.allowDiskUse(true)',
      '.locale("en")',
      '.hintString("a_1")',
      '.let(new Document("n", 1))',
      '.maxTime(50, TimeUnit.MILLISECONDS)',
    ],
  ],
  [
    'C#',
    csharpFor(),
    [
      'AllowDiskUse = true',
      'new Collation(locale: "en")',
      'Hint = "a_1"',
      'Let = new BsonDocument',
      'FromMilliseconds(50)',
      '.Aggregate(options)',
    ],
  ],
])("%s code has a pipeline's options", (_name, language, parts) => {
  for (const part of parts) expect(language.snippet(toCodeRequest(subject))).toContain(part);
});

test('the shell text reads back as the same pipeline', () => {
  expect(parseAggregate(callToShell(subject))).toEqual(read);
});
