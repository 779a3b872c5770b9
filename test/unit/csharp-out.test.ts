import { BSON } from 'mongodb';
import { describe, expect, test } from 'vitest';
import {
  decode,
  encode,
  filterToCode,
  parseCSharp,
  parseDocument,
  printDocument,
} from '../../core';
import {
  csharpFor,
  csharpModels,
  inferModels,
  LANGUAGES,
  typescriptModels,
} from '../../core/codegen';
import { parseAggregate } from '../../core/pipeline';
import { sampleFields } from '../../core/query/sampled-fields';
import { parseCommand } from '../../core/syntax';
import { BUILDER_CASES } from '../support/builder-cases';
import { sampleModels } from '../support/models';
import { ALL_SUBJECTS, OPTION_CASES, spelledDocuments, subjectOfCase } from '../support/programs';

const models = sampleModels();
const compact = (code: string) =>
  code
    .replace(/Builders<\w+>\./g, '')
    .replace(/\(\n\s*/g, '(')
    .replace(/\s+/g, ' ');
const caseCode = (start: string, typed: boolean) => {
  const task = BUILDER_CASES.cases.find(({ task: name }) => name.startsWith(start));
  return compact(csharpFor(typed ? models[task.on] : undefined).snippet(subjectOfCase(task)));
};

test.each([
  ['Neither', false, 'Filter.Not(Filter.Or(Filter.Eq("role", "vet"), Filter.Lt("pay", 3000)))'],
  ['More than two', false, 'Filter.SizeGt("trips", 2)'],
  ['Has both', true, 'Filter.All(x => x.Skills, new[] { "map", "rope" })'],
  [
    'One trip is Etna, three',
    true,
    'Filter.ElemMatch(x => x.Trips, Filter.And(Filter.Eq(x => x.Peak, "Etna"), Filter.Eq(x => x.Times, 3)))',
  ],
  [
    'Within 2 km',
    false,
    'Filter.Near("at", GeoJson.Point(GeoJson.Geographic(10.761, 59.921)), maxDistance: 2000)',
  ],
  ['Inside a polygon', false, 'Filter.GeoWithin("at", GeoJson.Polygon(GeoJson.Geographic(5, 60),'],
  [
    'Push three',
    true,
    'Update.PushEach(x => x.Inbox, new[] { new Inbox { N = 2 }, new Inbox { N = 3 }, new Inbox { N = 4 } }, slice: -2)',
  ],
  ['Pull the trips', false, 'Update.PullFilter("trips", Filter.Eq("times", 8))'],
  ['Rename the first', true, 'Update.Set(x => x.Trips.FirstMatchingElement().Peak, "Mongibello")'],
  ['Remove pupil', true, 'x => x.Grades.AllElements().Classes.AllMatchingElements("c").Pupils'],
  [
    'Flag every',
    false,
    'ArrayFilters = new[] { new BsonDocumentArrayFilterDefinition<BsonDocument>(new BsonDocument("t.times", new BsonDocument("$gte", 3))) }',
  ],
  ['Upsert', false, 'new UpdateOptions { IsUpsert = true }'],
])('%s… uses the builders (typed: %s)', (start, typed, expected) => {
  expect(caseCode(start, typed)).toContain(expected);
});

test('what has no method falls back for that clause alone', () => {
  expect(
    compact(
      filterToCode(
        parseDocument('{ a: 1, $expr: { $gt: ["$a", 1] }, b: { $gt: 1, $eq: /x/ } }'),
        'csharp',
      ),
    ),
  ).toBe(
    'Filter.And(Filter.Eq("a", 1), new BsonDocument("$expr", new BsonDocument("$gt", new BsonArray { "$a", 1 })), Filter.Gt("b", 1), new BsonDocument("b", new BsonDocument("$eq", new BsonRegularExpression("x", ""))))',
  );
});

test('values of every type come back from C# as the same bytes', () => {
  for (const { document, code } of spelledDocuments(LANGUAGES.csharp))
    expect(encode(parseCSharp(`c.Find(${code})`).filter), code).toEqual(encode(document));
});

test.each(BUILDER_CASES.cases)(
  'typed code for "$task" reads back as the untyped code does',
  (task) => {
    const fields = sampleFields(
      BUILDER_CASES.data[task.on].map((document) => BSON.serialize(document)),
    );
    const [plain, typed] = [undefined, models[task.on]].map((model) =>
      parseCSharp(csharpFor(model).snippet(subjectOfCase(task)), { fields }),
    );
    // A filter's number takes its property's type, which changes no result.
    const relaxed = ({ filter }) =>
      printDocument(filter, 'shell', { indent: 0 }).replace(
        /Decimal128\("(\d+)"\)|Long\("(\d+)"\)/g,
        '$1$2',
      );
    expect([relaxed(typed), typed.update, typed.arrayFilters]).toEqual([
      relaxed(plain),
      plain.update,
      plain.arrayFilters,
    ]);
  },
);

test("a find's options come back from C#", () => {
  const [[subject]] = OPTION_CASES;
  const { collation, ...rest } = subject.command;
  const reading = parseCSharp(LANGUAGES.csharp.snippet(subject));
  expect(reading).toMatchObject(rest);
  expect(reading.collation.fields).toEqual(expect.arrayContaining([...collation.fields]));
});

test.each(BUILDER_CASES.cases)('the mongosh code for "$task" holds its filter', (task) => {
  expect(parseCommand(LANGUAGES.mongosh.snippet(subjectOfCase(task))).calls[0].args[0]).toEqual(
    decode(BSON.serialize(task.filter)),
  );
});

test('programs take their connection string from the environment', () => {
  for (const language of Object.values(LANGUAGES)) {
    expect(language.program(ALL_SUBJECTS[0])).toContain('MONGODB_URI');
    expect(language.program(ALL_SUBJECTS[0])).not.toContain('mongodb://');
  }
});

test('what a driver cannot write is refused by name', () => {
  expect(() => filterToCode(parseDocument('{ a: { b: 1, b: 2 } }'), 'python')).toThrow(
    'repeated name b',
  );
  expect(() => filterToCode(parseDocument('{}'), 'ruby')).toThrow('no language named ruby');
});

describe('for driver 2.x', () => {
  const request = (filter: string) =>
    ({
      database: 'd',
      collection: 'c',
      command: { method: 'find', filter: parseDocument(filter) },
    }) as const;
  const stored = inferModels('things', [
    parseDocument(
      '{ prices: [Decimal128("1")], key: UUID("3f2504e0-4f89-41d3-9a0c-0305e82c3301") }',
    ),
    parseDocument('{ prices: [] }'),
  ]);

  test('decimals stay decimals, and text that looks like one stays text', () => {
    const asked = request(
      `{ a: { $in: [Decimal128("1.5")] }, b: Decimal128("2"), c: 'Decimal128.Parse("3")' }`,
    );
    const read = (driver: 2 | 3) =>
      parseCSharp(csharpFor(undefined, driver).snippet(asked), { driver: 2 }).filter;
    expect(read(2)).toEqual(asked.command.filter);
    expect(printDocument(read(3), 'shell')).toContain('b: "2"');
  });

  test('a program with a UUID sets the Guid mode before it connects', () => {
    const program = csharpFor(undefined, 2).program(
      request('{ a: UUID("3f2504e0-4f89-41d3-9a0c-0305e82c3301") }'),
    );
    expect(program).toMatch(
      /--version 2\.30[\s\S]*GuidRepresentationMode\.V3[\s\S]*new MongoClient/,
    );
    expect(csharpFor(undefined, 2).program(request('{ a: 1 }'))).not.toContain(
      'GuidRepresentationMode',
    );
  });

  test.each([
    ['attributes', 'BsonRepresentation(BsonType.Decimal128)] public List<decimal> Prices'],
    [
      'attributes',
      'BsonSerializer(typeof(NullableStandardGuidSerializer)), BsonIgnoreIfNull] public Guid? Key',
    ],
    ['attributes', 'class NullableStandardGuidSerializer : NullableSerializer<Guid>'],
    [
      'classMap',
      'new EnumerableInterfaceImplementerSerializer<List<decimal>, decimal>(new DecimalSerializer(BsonType.Decimal128))',
    ],
  ])('%s: %s', (style, expected) => {
    expect(compact(csharpModels(stored, style, 2))).toContain(expected);
  });
});

test.each(['systems', 'MongoDB', 'bsonDocuments', 'mongoClients', 'timeSpans'])(
  'the class of %s hides no name that the program needs',
  (collection) => {
    expect(inferModels(collection, [parseDocument('{ a: 1 }')]).root.name).toMatch(/Model$/);
  },
);

test('with w: 0, the program reads no counts', () => {
  const program = (w: number) =>
    LANGUAGES.csharp.program({
      database: 'd',
      collection: 'c',
      command: {
        method: 'deleteMany',
        filter: parseDocument('{}'),
        writeConcern: parseDocument(`{ w: ${w} }`),
      },
    });
  expect([program(0), program(1)].map((code) => code.includes('DeletedCount'))).toEqual([
    false,
    true,
  ]);
});

test.each([undefined, models.people])(
  'a pipeline is fluent, and reads back as the same stages',
  (model) => {
    const { stages } = parseAggregate(
      '[{ $match: { role: "vet" } }, { $sort: { pay: -1, name: 1 } }, { $limit: Long("5") }, { $unwind: "$trips" }, { $lookup: { from: "b", localField: "name", foreignField: "n", as: "x" } }, { $match: { role: 1 } }, { $group: { _id: "$role" } }, { $unwind: { path: "$a" } }, { $count: "n" }]',
    );
    const code = csharpFor(model).program({
      database: 'd',
      collection: 'c',
      command: { method: 'aggregate', stages },
    });
    expect(code.match(/(?<=^ {4}\.)\w+/gm).join(' ')).toBe(
      'Aggregate Match Sort Limit Unwind Lookup Match Group AppendStage AppendStage ToListAsync',
    );
    expect(parseCSharp(code).pipeline).toEqual(stages);
  },
);

describe('classes from data', () => {
  test.each([
    [
      'attributes',
      '[BsonDiscriminator("Animal", RootClass = true)] [BsonKnownTypes(typeof(Cat), typeof(Dog))] public class Animal {',
    ],
    [
      'attributes',
      '[BsonId, BsonGuidRepresentation(GuidRepresentation.CSharpLegacy)] public Guid Id { get; set; }',
    ],
    [
      'attributes',
      '[BsonElement("fee"), BsonRepresentation(BsonType.Decimal128)] public decimal Fee',
    ],
    ['attributes', '[BsonElement("born")] public DateTime? Born'],
    ['attributes', 'public Dictionary<string, double> Weights'],
    ['attributes', 'public List<Visit> Visits'],
    ['attributes', 'public BsonValue Class'],
    [
      'attributes',
      'public class Dog : Animal { [BsonElement("chip")] public long Chip { get; set; } }',
    ],
    ['attributes', '[BsonElement("odd \\"name\\"")] public bool OddName'],
    [
      'attributes',
      '[BsonNoId] public class Visit { [BsonElement("id")] public int Id { get; set; } [BsonElement("vet"), BsonRepresentation(BsonType.String)] public Guid Vet',
    ],
    [
      'immutable',
      'BsonValue @class, long chip) : base(id, name, fee, born, weights, visits, @class) { Chip = chip; }',
    ],
    [
      'classMap',
      'map.MapIdMember(x => x.Id) .SetSerializer(new GuidSerializer(GuidRepresentation.CSharpLegacy));',
    ],
    ['classMap', 'map.SetDiscriminator("Animal"); map.SetIsRootClass(true);'],
  ])('%s: %s', (style, expected) => {
    expect(compact(csharpModels(models.pets, style))).toContain(expected);
  });

  test('a field that some documents lack is optional', () => {
    expect(compact(csharpModels(models.people, 'attributes'))).toContain(
      '[BsonElement("note"), BsonIgnoreIfNull] public string? Note',
    );
    expect(csharpModels(models.people, 'classMap')).not.toContain('[Bson');
    expect(typescriptModels(models.people)).toContain('note?: string | null;');
  });

  test('TypeScript has the types that the driver gives', () => {
    const code = compact(typescriptModels(models.pets));
    expect(code).toContain('import type { Binary, Decimal128, Long } from "mongodb";');
    expect(code).toContain(
      'born: Date | null; weights: Record<string, number>; visits: Visit[]; class: number | string;',
    );
    expect(code).toContain('export interface Dog extends Animal { chip: number | Long; }');
  });
});
