/** Rules of the driver and of C# that are easy to miss. The values follow the driver's source. */

import { expect, test } from 'vitest';
import { parseCSharp, parseDocument } from '../../core';
import { checkCollectionClass } from '../../core/csharp/collection-class';
import { FERRY, filling, line, same } from '../support/csharp';

const read = (body: string, options = {}) =>
  parseCSharp(
    `class Fleet { IMongoCollection<Ferry> _all; IMongoCollection<BsonDocument> _raw;
      static readonly FilterDefinitionBuilder<Ferry> F = Builders<Ferry>.Filter;
      static readonly UpdateDefinitionBuilder<Ferry> U = Builders<Ferry>.Update;
      void Run(object value) { ${body} } }\n${FERRY}`,
    options,
  );

test.each([
  [
    '_all.Find(f => f.Seats > 1 ? f.Active : true);',
    '{ $or: [{ Seats: { $not: { $gt: 1 } } }, { Active: true }] }',
  ],
  ['_all.Find(f => f.Rank == null ? false : f.Active);', '{ Rank: { $ne: null }, Active: true }'],
  [
    'var all = new[] { 1, 2 }; _all.Find(f => all.Any(n => f.Seats == n));',
    '{ Seats: { $in: [1, 2] } }',
  ],
  ['_raw.Find(d => (string)d["a"] == "b");', '{ $expr: { $eq: [{ $toString: "$a" }, "b"] } }'],
  ['_raw.Find(d => d == new BsonDocument("a", 1));', '{ $expr: { $eq: ["$$ROOT", { a: 1 }] } }'],
  ['_all.Find(F.Eq("Active", "True"));', '{ Active: true }'],
  [
    `_all.Find(F.Eq("a", 'A') & F.Eq("b", 'A' + 1) & F.Eq("c", "x" + 'y'));`,
    '{ a: 65, b: 66, c: "xy" }',
  ],
  ['var part = 1.0; part = 7; _all.Find(F.Eq("a", part / 2));', '{ a: 3.5 }'],
  ['var n = (int)db.GetCollection<Ferry>("f").CountDocuments(f => f.Active);', '{ Active: true }'],
  [
    'var n = (int)await db.GetCollection<Ferry>("f", s).CountDocumentsAsync(f => f.Active) + 1;',
    '{ Active: true }',
  ],
])('%s', (body, filter) => expect(line(read(body).filter)).toBe(same(filter)));

test.each([
  ['var l = new List<long>(); l.Add(1);', '[Long("1")]'],
  ['var l = new Dictionary<string, double>(); l["a"] = 1;', '{ a: 1.0 }'],
  ['var l = new HashSet<int> { 1, 1 }; l.Add(2); l.Add(1);', '[1, 2]'],
  ['var l = new[] { 1, 1 }.ToHashSet();', '[1]'],
  ['var l = Listed("a"); string[] Listed(params string[] all) => all;', '["a"]'],
  ['var l = Listed(new[] { "a" }); string[] Listed(params string[] all) => all;', '["a"]'],
])('a collection keeps its items as its type does: %s', (body, value) =>
  expect(line(read(`${body} _all.UpdateOne(F.Empty, U.Set("x", l));`).update)).toBe(
    same(`{ $set: { x: ${value} } }`),
  ),
);

test.each([
  [
    'Aggregate().Project(Builders<Ferry>.Projection.Slice(f => f.Ports, 1, 2))',
    '{ $project: { Ports: { $slice: ["$Ports", 1, 2] } } }',
  ],
  [
    'AsQueryable().Select(f => new { f.Name, Sum = new { N = 1 } })',
    '{ $project: { Name: "$Name", Sum: { $literal: { N: 1 } }, _id: 0 } }',
  ],
  [
    'AsQueryable().Select(f => new { N = 1 })',
    '{ $project: { _v: { $literal: { N: 1 } }, _id: 0 } }',
  ],
  [
    'AsQueryable().GroupBy(f => f.Name).Where(g => g.First().Active).Select(g => new { A = g.Select(f => f.Seats).Distinct(), B = g.Last() })',
    `{ $group: { _id: "$Name", __agg0: { $first: "$Active" }, __agg1: { $addToSet: "$Seats" }, __agg2: { $last: "$$ROOT" } } },
     { $match: { __agg0: true } }, { $project: { A: "$__agg1", B: "$__agg2", _id: 0 } }`,
  ],
])('%s', (chain, stages) =>
  expect(line(read(`_all.${chain}.ToList();`).pipeline)).toBe(same(`[${stages}]`)),
);

test('a projected member is stored like the field that it came from', () => {
  const { pipeline } =
    parseCSharp(`enum Tide { Low, High } class Row { public Tide Tide { get; set; } }
    class Port { [BsonRepresentation(BsonType.String)] public Tide Tide { get; set; } }
    class Map { void Run(IMongoCollection<Port> ports) =>
      ports.AsQueryable().Select(p => new Row { Tide = p.Tide }).Where(r => r.Tide == Tide.High).ToList(); }`);
  expect(line(pipeline?.[1])).toBe('{ $match: { Tide: "High" } }');
});

test.each([
  [
    'var hull = new Hull(); var f = F.Where(x => x.Seats == hull.Length); hull.Length = 2; _all.Find(f);',
    /also changes f/,
  ],
  [
    'var l = new List<int>(); var f = F.Where(x => l.Contains(x.Seats)); l.Add(2); _all.Find(f);',
    /also changes f/,
  ],
  [
    'var l = new List<int>(); var f = F.In(x => x.Seats, l) & F.Empty; l.Add(2); _all.Find(f);',
    /also changes f/,
  ],
  ['var find = _all.Find(F.Empty); var one = find.First(); find.ToList();', /changes find/],
  ['_all.Find(F.Eq("Built", "01/02/2031"));', /culture/],
  ['_all.Find(f => f.Name == "a"); _all.Find(F.Eq("Knots", "1,5"));', /culture/],
])('%s is refused', (body, reason) =>
  expect(() =>
    read(body, { operation: body.split(/_all\.Find|find\./).length > 2 ? 1 : 0 }),
  ).toThrow(reason),
);

test('a member that no lambda uses may change after the filter is made', () => {
  const { filter } = read(
    'var hull = new Hull { Length = 1 }; var f = F.Where(x => x.Seats == hull.Length); hull.Paint = "red"; _all.Find(f);',
  );
  expect(line(filter)).toBe('{ Seats: 1 }');
});

test.each([
  [
    'var page = Pages.Create(_all.AsQueryable().Where(f => f.Active), 2);',
    /Pages.Create.* as it is/,
  ],
  [
    'var l = new[] { 2, 1 }; Array.Sort(l); _all.UpdateOne(F.Empty, U.Set("x", l));',
    /not to change l/,
  ],
  ['_all.UpdateOne(F.Empty, U.Set("x", new SortedSet<int> { 2, 1 }));', /in their order/],
  [
    '((IEnumerable<Ferry>)_all.AsQueryable()).Where(f => f.Active).ToList();',
    /Where runs in the program/,
  ],
])('%s gets a remark', (body, remark) => expect(read(body).notes.join('\n')).toMatch(remark));

test('a method that decides whether a member is stored is an assumption', () => {
  const { notes } = parseCSharp(
    'logs.InsertOne(new Log()); class Log { public int N { get; set; } public bool ShouldSerializeN() => N > 0; }',
  );
  expect(notes.join('\n')).toMatch(/ShouldSerializeN/);
});

test('a test of an object’s type is a switch', () => {
  const { switches } = read(
    '_all.Find(value is int ? F.Eq("a", 1) : F.Empty);',
    filling({ value: '"text"' }),
  );
  expect(switches).toMatchObject([{ name: 'value is int', decided: false }]);
});

test.each([
  ['UserSession session, InsertOneOptions options', 'session, options', 'session'],
  ['IClientSessionHandle session, RefreshToken token', 'session, token', 'token'],
])(
  'sessions and tokens are told from documents by their types: %s',
  (parameters, args, inserted) => {
    const { blanks } = parseCSharp(`void Add(${parameters}) => _all.InsertOne(${args});`);
    expect(blanks.map(({ name }) => name)).toEqual([inserted]);
  },
);

test('driver 2.x sends a decimal as a string when the class is not known', () => {
  const code =
    'ferries.UpdateOne(f => f.Fare > 5.5m, Builders<Ferry>.Update.Set("Offer", new { Fare = 1m }));';
  const { filter, update } = parseCSharp(code, { driver: 2 });
  expect([line(filter), line(update)]).toEqual([
    '{ Fare: { $gt: "5.5" } }',
    '{ $set: { Offer: { Fare: "1" } } }',
  ]);
});

test('a comparison of changed text shows its field before its blank is filled', () => {
  const { filter } = read('_all.Find(f => f.Name.ToLower() == wanted);', { namesBlanks: true });
  expect(line(filter)).toBe('{ Name: "‹wanted›" }');
});

test('an array of the wrong length is no DateTimeOffset', () => {
  const { check } = checkCollectionClass({
    text: 'class Call { public DateTimeOffset At { get; set; } }',
    collection: 'calls',
    documents: ['{ At: [Long("1"), 0] }', '{ At: [1, 2, 3] }'].map((text) => parseDocument(text)),
  });
  expect(check).toMatchObject({ failing: 1, problems: [{ path: 'At' }] });
});
