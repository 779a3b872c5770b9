import fc from 'fast-check';
import { BSON } from 'mongodb';
import { describe, expect, test } from 'vitest';
import { decode, encode, ParseError, parseCSharp, parseDocument } from '../../core';
import { sampleFields } from '../../core/query/sampled-fields';
import { parseValue } from '../../core/syntax';
import { seeded } from '../support/arbitraries';
import { BUILDER_CASES } from '../support/builder-cases';
import { line, same } from '../support/csharp';

const GUID = '3f2504e0-4f89-41d3-9a0c-0305e82c3301';
const HEX = '650000000000000000000001';
const fields = sampleFields([
  encode(
    parseDocument(`{ _id: ObjectId("${HEX}"), name: "a", first_name: "b", pay: Long("1"), active: true, born: ISODate("2000-01-01"),
    key: CSUUID("${GUID}"), tags: ["x"], scores: [1], trips: [{ id: 1, peak: "Etna", times: 3, legs: [{ km: 1 }] }] }`),
  ),
]);
const PREAMBLE = 'var f = Builders<Person>.Filter; var u = Builders<Person>.Update;\n';
const read = (code: string, options = {}) => parseCSharp(PREAMBLE + code, { fields, ...options });

test.each(BUILDER_CASES.cases.filter(({ csharp }) => csharp))(
  '$task',
  ({ csharp, filter, update }) => {
    const reading = parseCSharp(csharp);
    expect(update ? reading.update : reading.filter).toEqual(
      decode(BSON.serialize(update ?? filter)),
    );
  },
);

describe('filters', () => {
  test.each([
    ['f.Gt(x => x.Pay, 1) & f.Lt(x => x.Pay, 5)', '{ pay: { $gt: Long("1"), $lt: Long("5") } }'],
    ['f.Eq("name", "a") & f.Eq("name", "b")', '{ $and: [{ name: "a" }, { name: "b" }] }'],
    [
      'f.Eq("name", "a") | f.Eq("name", "b") & !f.In("tags", new[] { "x" }) | f.Empty',
      '{ $or: [{ name: "a" }, { name: "b", tags: { $nin: ["x"] } }, {}] }',
    ],
    ['!(f.Eq("a", 1) & f.Exists("b", false))', '{ $nor: [{ a: 1, b: { $exists: false } }] }'],
    [
      'var q = f.Empty; q &= f.Eq(p => p.FirstName, @"D:\\new ""x"""); q &= f.Regex("name", "/^a/i");',
      String.raw`{ first_name: 'D:\\new "x"', name: /^a/i }`,
    ],
    [
      'var all = new List<FilterDefinition<Person>>(); all.Add(f.Size("tags", 2)); all.Add(f.SizeLt("trips", 3)); f.And(all)',
      '{ tags: { $size: 2 }, "trips.2": { $exists: false } }',
    ],
    [
      'f.ElemMatch(x => x.Trips, Builders<Trip>.Filter.Eq(t => t.Peak, "Etna") & Builders<Trip>.Filter.Eq(t => t.Id, 1))',
      '{ trips: { $elemMatch: { peak: "Etna", id: 1 } } }',
    ],
    [
      `f.Eq(x => x.Id, "${HEX}") & f.Eq(x => x.Key, new Guid("${GUID}"))`,
      `{ _id: ObjectId("${HEX}"), key: CSUUID("${GUID}") }`,
    ],
    [
      'f.Gte(x => x.Born, new DateTime(2031, 5, 6, 0, 0, 0, DateTimeKind.Utc).AddDays(-1))',
      '{ born: { $gte: ISODate("2031-05-05") } }',
    ],
    [
      'const long n = 2 * 3; int i = 1; f.In($"a.{i}." + "b", [n, -2147483648, 3000000000, 0x10, 1.5f, 7.10m, 1e3, null])',
      '{ "a.1.b": { $in: [Long("6"), -2147483648, Long("3000000000"), 16, 1.5, Decimal128("7.10"), 1000.0, null] } }',
    ],
    [
      'f.Near("at", GeoJson.Point(GeoJson.Geographic(10, 59.5)), maxDistance: 2000)',
      '{ at: { $near: { $geometry: { type: "Point", coordinates: [10.0, 59.5] }, $maxDistance: 2000.0 } } }',
    ],
    [
      'f.Type("a", BsonType.Null) & f.Text("x", new TextSearchOptions { CaseSensitive = true })',
      '{ a: { $type: 10 }, $text: { $search: "x", $caseSensitive: true } }',
    ],
    [
      'new BsonDocument { { "2", 1 }, { "1", new BsonDocument("$in", new BsonArray { 1, "a" }) }, { "no", 1, false } }',
      '{ "2": 1, "1": { $in: [1, "a"] } }',
    ],
    [
      'BsonDocument.Parse("{ a: NumberLong(1) }") & f.Or("{ b: 1 }", new BsonDocument { ["c"] = BsonNull.Value })',
      '{ a: Long("1"), $or: [{ b: 1 }, { c: null }] }',
    ],
    [
      'Query.And(Query.EQ("Name", "a"), Query.NotIn("b", new BsonArray { 1 }), Query<Person>.GTE(p => p.Pay, 2L)) // old',
      '{ Name: "a", b: { $nin: [1] }, pay: { $gte: Long("2") } }',
    ],
    [
      'x => x.Name == "a" && (5 < x.Pay || !x.Active)',
      '{ $and: [{ name: "a" }, { $or: [{ pay: { $gt: Long("5") } }, { active: { $ne: true } }] }] }',
    ],
    [
      'x => x.Trips.Any(t => t.Peak == "Etna" && t.Legs.Any(l => l.Km >= 2))',
      '{ trips: { $elemMatch: { peak: "Etna", legs: { $elemMatch: { km: { $gte: 2 } } } } } }',
    ],
    [
      'x => x.Scores.Any(s => s > 1 && s < 5) && x.Trips.All(t => t.Times == 3)',
      '{ scores: { $elemMatch: { $gt: 1, $lt: 5 } }, trips: { $not: { $elemMatch: { times: { $ne: 3 } } } } }',
    ],
    ['x => x.Tags.Contains("a.b") && x.Name.Contains("a.b")', '{ tags: "a.b", name: /a\\.b/s }'],
    [
      'var names = new[] { "a" }; f.Where(x => names.Contains(x.Name) && x.Trips.Count > 2 && x.Tags.Count() == 1)',
      '{ name: { $in: ["a"] }, "trips.2": { $exists: true }, tags: { $size: 1 } }',
    ],
    [
      'x => x.Born.HasValue && x.Name.StartsWith("A") && x.Tags.Any()',
      '{ born: { $ne: null }, name: /^A/s, tags: { $ne: null, $not: { $size: 0 } } }',
    ],
  ])('%s', (code, expected) => {
    expect(line(read(code).filter)).toBe(same(expected));
  });
});

describe('updates', () => {
  test.each([
    [
      'u.Set(x => x.Trips[-1].Peak, "a").Inc(x => x.Trips.FirstMatchingElement().Times, 1)',
      '{ $set: { "trips.$.peak": "a" }, $inc: { "trips.$.times": 1 } }',
    ],
    [
      'u.Combine(u.Unset(x => x.Trips.AllElements().Legs[0].Km), u.Set(x => x.Trips.AllMatchingElements("t").Times, 2))',
      '{ $unset: { "trips.$[].legs.0.km": 1 }, $set: { "trips.$[t].times": 2 } }',
    ],
    [
      'u.PushEach(x => x.Trips, new List<Trip> { new() { Peak = "Fuji" } }, slice: -2, sort: Builders<Trip>.Sort.Descending("times"))',
      '{ $push: { trips: { $each: [{ peak: "Fuji" }], $slice: -2, $sort: { times: -1 } } } }',
    ],
    [
      'u.PullFilter(x => x.Trips, t => t.Times > 7).PopFirst("tags").CurrentDate("at", UpdateDefinitionCurrentDateType.Timestamp)',
      '{ $pull: { trips: { times: { $gt: 7 } } }, $pop: { tags: -1 }, $currentDate: { at: { $type: "timestamp" } } }',
    ],
    [
      'Update.Set("a", 1).PushAll("b", 1, 2).Pull("c", Query.EQ("d", 1))',
      '{ $set: { a: 1 }, $push: { b: { $each: [1, 2] } }, $pull: { c: { d: 1 } } }',
    ],
    ['new BsonDocument("$inc", new BsonDocument("n", -1))', '{ $inc: { n: -1 } }'],
  ])('%s', (code, expected) => {
    expect(line(read(code).update)).toBe(same(expected));
  });

  test('a whole call gives its method, options and array filters', () => {
    const reading = read(`using MongoDB.Driver;
      var options = new UpdateOptions { IsUpsert = true, ArrayFilters = new List<ArrayFilterDefinition> {
        new BsonDocumentArrayFilterDefinition<BsonDocument>(new BsonDocument("t.times", 3)), new JsonArrayFilterDefinition<Trip>("{ 'l.km': 1 }") } };
      await _people.UpdateManyAsync(p => p.Active, u.Set("trips.$[t].legs.$[l].km", 0), options, cancellationToken);`);
    expect(reading).toMatchObject({ method: 'updateMany', upsert: true, blanks: [] });
    expect([reading.filter, ...reading.arrayFilters].map(line)).toEqual([
      '{ active: true }',
      '{ "t.times": 3 }',
      '{ "l.km": 1 }',
    ]);
  });

  test('a change that the driver would overwrite is pointed out', () => {
    expect(read('u.Set("a", 1).Set("a", 2)').notes).toEqual([
      expect.stringContaining('a is changed twice'),
    ]);
  });
});

test('a find keeps its sort and limit', () => {
  const reading = read(
    'var found = db.GetCollection<Person>("people").Find(_ => true).SortByDescending(x => x.Born).Skip(2).Limit(5).ToList();',
  );
  expect({ ...reading, sort: line(reading.sort), filter: line(reading.filter) }).toMatchObject({
    filter: '{}',
    sort: '{ born: -1 }',
    skip: 2,
    limit: 5,
  });
});

test('the mapping shows each property, and those that the sample lacks', () => {
  expect(read('x => x.Id != null && x.Trips[0].Peak == x2.Y && x.Nickname == "b"').mapping).toEqual(
    [
      { property: 'Id', field: '_id', sampled: true },
      { property: 'Trips', field: 'trips', sampled: true },
      { property: 'Peak', field: 'trips.peak', sampled: true },
      { property: 'Nickname', field: 'Nickname', sampled: false },
    ],
  );
});

test('unknown values become blanks, which hold Undefined until they are filled', () => {
  const code =
    'f.Eq(x => x.Name, request.Name) & f.Gt("born", DateTime.UtcNow.AddDays(-7)) & f.SizeGt("tags", most + 1) & tenant';
  const open = read(code);
  expect(open.blanks).toEqual([
    { name: 'request.Name', path: 'name' },
    { name: 'DateTime.UtcNow.AddDays(-7)', path: 'born' },
    { name: 'most' },
    { name: 'tenant' },
  ]);
  expect(line(open.filter).match(/undefined/gi)).toHaveLength(4);
  const values = ['"a"', 'ISODate("2031-01-01")', '1', '{ t: 1 }'];
  const filled = new Map(open.blanks.map(({ name }, at) => [name, parseValue(values[at])]));
  expect(line(read(code, { filled }).filter)).toBe(
    same('{ name: "a", born: { $gt: ISODate("2031-01-01") }, "tags.2": { $exists: true }, t: 1 }'),
  );
});

test.each([
  ['f.Eq("a", 1, 2)', 14, 'argument of Eq'],
  ['f.Eq("a")', 3, 'needs its value'],
  ['f.Eq("a", 1); f.Eq("b", 1)', 15, 'second filter'],
  ['c.UpdateOne(f.Empty, u.Unset("a"), new UpdateOptions { Let = 1 })', 62, 'option Let'],
  ['f.Eq("a", ObjectId.Parse("12"))', 11, 'ObjectId'],
  ['f.Eq("a", "open)', 11, 'not closed'],
  ['new BsonDocument { { "a", 1 }, { "a", 2 } }', 1, 'given twice'],
  [`f.Eq("a", ${'('.repeat(5000)}1${')'.repeat(5001)}`, expect.any(Number), 'nested more than'],
])('%s is refused at its place', (code, column, reason) => {
  expect(() => read(code)).toThrow(
    expect.objectContaining({ line: 2, column, reason: expect.stringContaining(reason) }),
  );
});

test('any text gives a reading or a ParseError', () => {
  const words =
    'f . u Eq Set And ( ) ( ) , "a" 1 x => == & ! new BsonDocument { } [ ] ; var = Any null - < > Find $"{x}" constructor __proto__'.split(
      ' ',
    );
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...words), { maxLength: 14 }), (parts) => {
      try {
        expect(read(parts.join(' ')).blanks).toBeInstanceOf(Array);
      } catch (error) {
        expect(error).toBeInstanceOf(ParseError);
      }
    }),
    seeded(800),
  );
});

test('a blank can be filled under its whole text, and a search keeps its field', () => {
  const filled = new Map([
    ['this.Id', parseValue('1')],
    ['ids.ToList()', parseValue('[2]')],
  ]);
  const { filter } = read('f.Eq("a", this.Id) & f.In("b", ids.ToList())', { filled });
  expect(line(filter)).toBe('{ a: 1, b: { $in: [2] } }');
  const search = read('x => x.Name.StartsWith(q)');
  expect(search.blanks).toMatchObject([{ name: 'q', path: 'name' }]);
  expect(line(search.filter)).toBe('{ name: undefined }');
});
