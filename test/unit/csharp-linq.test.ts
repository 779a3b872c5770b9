/** The expected values follow the source of driver 3.11. */
import { describe, expect, test } from 'vitest';
import { parseCSharp } from '../../core';
import { FERRY, line, same } from '../support/csharp';

const read = (code: string) =>
  parseCSharp(
    `${code}\n${FERRY}\nclass Berth { public int Id { get; set; } public string Ship { get; set; } }`,
  );
const NOTHING = '{ _id: { $type: -1 } }';

test.each([
  ['f.Seats > f.Booked', '{ $expr: { $gt: ["$Seats", "$Booked"] } }'],
  ['f.Seats - f.Booked >= 2', '{ $expr: { $gte: [{ $subtract: ["$Seats", "$Booked"] }, 2] } }'],
  ['f.Seats > f.Knots', '{ $expr: { $gt: [{ $toDouble: "$Seats" }, "$Knots"] } }'],
  [
    'f.Active && f.Built.Month == 5',
    '{ $and: [{ Active: true }, { $expr: { $eq: [{ $month: "$Built" }, 5] } }] }',
  ],
  [
    'f.Sold.Value.Date == new DateTime(2031, 1, 2, 0, 0, 0, DateTimeKind.Utc)',
    '{ $expr: { $eq: [{ $dateTrunc: { date: "$Sold", unit: "day" } }, ISODate("2031-01-02")] } }',
  ],
  [
    'f.Built.DayOfWeek == DayOfWeek.Monday',
    '{ $expr: { $eq: [{ $subtract: [{ $dayOfWeek: "$Built" }, 1] }, 1] } }',
  ],
  [
    'f.Miles > 5 && f.Knots < 9 && f.Fare == 2 && f.Seats < 1.5',
    '{ Miles: { $gt: Long("5") }, Knots: { $lt: 9.0 }, Fare: Decimal128("2"), Seats: { $lt: 1.5 } }',
  ],
  ['f.Seats > 1 && f.Seats > 2', '{ $and: [{ Seats: { $gt: 1 } }, { Seats: { $gt: 2 } }] }'],
  ['!(f.Seats > 1 || f.Active)', '{ $nor: [{ $or: [{ Seats: { $gt: 1 } }, { Active: true }] }] }'],
  [
    'f.Active == false && f.Rank != null && !f.Sold.HasValue',
    '{ Active: false, Rank: { $ne: null }, Sold: null }',
  ],
  ['f.Stage != Stage.Sailing && (int)f.Stage > 0', '{ Stage: { $ne: 2, $gt: 0 } }'],
  [
    'f.Hull.Length == 3 && f.Ports.Count >= 1',
    '{ "Hull.Length": 3, "Ports.0": { $exists: true } }',
  ],
  ['f.Name.ToUpper().Contains("A B")', String.raw`{ Name: /A\ B/is }`],
  ['f.Name.ToLower() == "Tern"', NOTHING],
  ['f.Name.Trim().EndsWith("n")', String.raw`{ Name: /^\s*(?!\s).*n(?<!\s)\s*$/s }`],
  [
    'f.Name.Equals("a", StringComparison.OrdinalIgnoreCase)',
    '{ $expr: { $eq: [{ $strcasecmp: ["$Name", "a"] }, 0] } }',
  ],
  [
    '!string.IsNullOrEmpty(f.Name) && f.Note.Length > 2',
    '{ Name: { $nin: [null, ""] }, Note: /^.{3,}$/s }',
  ],
  ['Regex.IsMatch(f.Name, "^a", RegexOptions.IgnoreCase)', '{ Name: /^a/i }'],
  ['f.Name.CompareTo("m") < 0', '{ Name: { $lt: "m" } }'],
  [
    'f.Stock.ContainsKey("tea") && f.Stock["salt"] > 1',
    '{ "Stock.tea": { $exists: true }, "Stock.salt": { $gt: 1 } }',
  ],
  [
    'f.Ports.Any(p => p == "a") && !f.Cargo.Any(c => c.Kilos > 1)',
    '{ Ports: "a", Cargo: { $not: { $elemMatch: { Kilos: { $gt: 1 } } } } }',
  ],
  ['f.Ports.Any(p => p == "a" || p == "b")', '{ Ports: { $in: ["a", "b"] } }'],
  ['new[] { "a" }.All(p => f.Ports.Contains(p))', '{ Ports: { $all: ["a"] } }'],
  [
    'f.Cargo.Any(c => c.Kilos > f.Seats)',
    '{ $expr: { $anyElementTrue: { $map: { input: "$Cargo", as: "c", in: { $gt: ["$$c.Kilos", "$Seats"] } } } } }',
  ],
  ['f.Cargo.Sum(c => c.Kilos) > 5', '{ $expr: { $gt: [{ $sum: "$Cargo.Kilos" }, 5] } }'],
  ['f.Cargo.Select(c => c.Label).Contains("a")', '{ "Cargo.Label": "a" }'],
  ['f.Miles % 2 != 0', '{ Miles: { $not: { $mod: [Long("2"), Long("0")] } } }'],
  ['(1 > 2 || f.Active) && (true || f.Seats > 1)', '{ Active: true }'],
  ['false', NOTHING],
])('the condition %s', (condition, expected) => {
  expect(line(read(`ferries.Find(f => ${condition});`).filter)).toBe(same(expected));
});

test.each([
  ['AsQueryable().Take(10).Skip(4)', '{ $limit: Long("10") }, { $skip: Long("4") }'],
  [
    'AsQueryable().Where(f => true).Count(f => f.Active)',
    '{ $match: { Active: true } }, { $count: "_v" }',
  ],
  ['AsQueryable().Any()', '{ $limit: Long("1") }, { $project: { _id: 0, _v: null } }'],
  [
    'AsQueryable().Sum(f => f.Seats)',
    '{ $group: { _id: null, _v: { $sum: "$Seats" } } }, { $project: { _id: 0 } }',
  ],
  [
    'AsQueryable().Select(f => f.Name).Distinct().Where(n => n != "")',
    '{ $project: { _v: "$Name", _id: 0 } }, { $group: { _id: "$$ROOT" } }, { $replaceRoot: { newRoot: "$_id" } }, { $match: { _v: { $ne: "" } } }',
  ],
  [
    'AsQueryable().SelectMany(f => f.Cargo).OrderBy(c => c.Kilos).ThenByDescending(c => c.Label)',
    '{ $project: { _v: "$Cargo", _id: 0 } }, { $unwind: "$_v" }, { $sort: { "_v.Kilos": 1, "_v.Label": -1 } }',
  ],
  [
    'AsQueryable().Select(f => new Berth { Id = 1, Ship = f.Name + "!" })',
    '{ $project: { _id: { $literal: 1 }, Ship: { $concat: ["$Name", "!"] } } }',
  ],
  [
    'AsQueryable().GroupBy(f => f.Stage).Where(g => g.Count() > 1).Select(g => new { g.Key, N = g.Count(), A = g.First().Name, All = g.Select(f => f.Seats) })',
    '{ $group: { _id: "$Stage", __agg0: { $sum: 1 }, __agg1: { $first: "$Name" }, __agg2: { $push: "$Seats" } } }, { $match: { $expr: { $gt: ["$__agg0", 1] } } }, { $project: { Key: "$_id", N: "$__agg0", A: "$__agg1", All: "$__agg2", _id: 0 } }',
  ],
  [
    'AsQueryable().GroupBy(f => f.Stage)',
    '{ $group: { _id: "$Stage", _elements: { $push: "$$ROOT" } } }',
  ],
  [
    'AsQueryable().Join(db.GetCollection<Berth>("berths"), f => f.Name, b => b.Ship, (f, b) => new { f.Seats, b.Id })',
    '{ $project: { _outer: "$$ROOT", _id: 0 } }, { $lookup: { from: "berths", localField: "_outer.Name", foreignField: "Ship", as: "_inner" } }, { $unwind: "$_inner" }, { $project: { Seats: "$_outer.Seats", _id: "$_inner._id" } }',
  ],
  [
    'Aggregate().Unwind(f => f.Cargo).Group("{ _id: \'$Cargo.Label\' }").Sort(new BsonDocument("_id", 1)).FirstOrDefaultAsync(token)',
    '{ $unwind: "$Cargo" }, { $group: { _id: "$Cargo.Label" } }, { $sort: { _id: 1 } }, { $limit: Long("1") }',
  ],
  [
    'Aggregate().Lookup("berths", "Id", "Ship", @as: "at").Count()',
    '{ $lookup: { from: "berths", localField: "_id", foreignField: "Ship", as: "at" } }, { $count: "count" }',
  ],
  [
    'Aggregate(new EmptyPipelineDefinition<Ferry>().Match(f => f.Active).SortByCount(f => f.Name))',
    '{ $match: { Active: true } }, { $sortByCount: "$Name" }',
  ],
])('the stages of %s', (chain, expected) => {
  expect(line(read(`var rows = ferries.${chain};`).pipeline)).toBe(same(`[${expected}]`));
});

test('query syntax is read as its calls', () => {
  const { pipeline } = read(
    'var rows = from f in ferries.AsQueryable() where f.Active orderby f.Seats descending, f.Name group f by f.Stage into g select new { g.Key, Most = g.Max(f => f.Seats) };',
  );
  expect(line(pipeline)).toBe(
    same(
      '[{ $match: { Active: true } }, { $sort: { Seats: -1, Name: 1 } }, { $group: { _id: "$Stage", __agg0: { $max: "$Seats" } } }, { $project: { Key: "$_id", Most: "$__agg0", _id: 0 } }]',
    ),
  );
});

test('a LINQ query has the parts of a find only where that gives the same documents', () => {
  expect(read('ferries.AsQueryable().Skip(4).Take(10);')).toMatchObject({
    method: 'find',
    skip: 4,
    limit: 10,
  });
  const turned = read('ferries.AsQueryable().Take(10).Skip(4);');
  expect([turned.method, turned.filter, turned.limit]).toEqual(['aggregate', undefined, undefined]);
});

describe('calls on a collection', () => {
  test.each([
    [
      'Find(f => true).SortBy(f => f.Name).SortBy(f => f.Seats).ThenBy(f => f.Id)',
      { sort: '{ Seats: 1, _id: 1 }' },
    ],
    [
      'Find(f => true).Project(f => f.Hull.Paint).Limit(9).First()',
      { projection: '{ "Hull.Paint": 1, _id: 0 }', limit: 1 },
    ],
    [
      'Find(f => true).Project(f => new { f.Id, N = f.Name })',
      { projection: '{ _id: 1, N: "$Name" }' },
    ],
    [
      'Find(Builders<Ferry>.Filter.Eq("Id", "65aa00000000000000000002"))',
      { filter: '{ _id: "65aa00000000000000000002" }' },
    ],
    [
      'Find(Builders<Ferry>.Filter.Eq("Miles", 5) & Builders<Ferry>.Filter.Eq(f => f.Knots, 5))',
      { filter: '{ Miles: 5, Knots: 5.0 }' },
    ],
    [
      'DistinctAsync<string>("Hull.Paint", FilterDefinition<Ferry>.Empty, cancellationToken: ct)',
      { method: 'distinct', field: 'Hull.Paint' },
    ],
    [
      'FindOneAndDelete(session, f => f.Active, new() { Sort = "{ a: 1 }" })',
      { method: 'findOneAndDelete', sort: '{ a: 1 }' },
    ],
    [
      'WithWriteConcern(WriteConcern.W1).CountDocuments(f => f.Active, null, token)',
      { counts: true, filter: '{ Active: true }' },
    ],
  ])('%s', (call, expected) => {
    const reading = read(`ferries.${call};`);
    expect(
      Object.fromEntries(Object.keys(expected).map((key) => [key, line(reading[key])])),
    ).toEqual(expected);
  });

  test('a replacement has its id first', () => {
    const reading = read(
      'berths.ReplaceOne(b => b.Id == 1, new Berth { Ship = "a", Id = 1 }, new ReplaceOptions { IsUpsert = true });',
    );
    expect([reading.method, reading.upsert, line(reading.replacement)]).toEqual([
      'replaceOne',
      true,
      '{ _id: 1, Ship: "a" }',
    ]);
  });
});

test.each([
  ['Find(f => f.Name.IndexOf("a") == 1)', 'f.Name.IndexOf', 'cannot tell'],
  [
    'Find(f => f.Name.Contains("a", StringComparison.OrdinalIgnoreCase))',
    'StringComparison',
    'driver throws',
  ],
  ['Find(f => f.Built.AddDays(1) > f.Sold)', 'f.Built', 'cannot tell'],
  ['Find(f => Check(f))', 'Check', 'cannot tell'],
  ['Find(f => f.Hull.Colour == 1)', 'Colour', 'does not store'],
  ['AsQueryable().TakeWhile(f => f.Active)', 'TakeWhile', 'not supported'],
  ['Indexes.CreateOne(model)', 'CreateOne', 'indexes'],
])('%s is refused at its place', (call, place, reason) => {
  const code = `ferries.${call};`;
  expect(() => parseCSharp(`IMongoCollection<Ferry> ferries = Open();\n${code}\n${FERRY}`)).toThrow(
    expect.objectContaining({
      line: 2,
      column: code.indexOf(place) + 1,
      reason: expect.stringContaining(reason),
    }),
  );
});
