import { describe, expect, test } from 'vitest';
import { encode, parseCSharp, parseDocument } from '../../core';
import { sampleFields } from '../../core/query/sampled-fields';
import { FERRY, filling, line, same } from '../support/csharp';

const inClass = (members: string) =>
  `class Fleet { IMongoCollection<Ferry> _all; static readonly FilterDefinitionBuilder<Ferry> F = Builders<Ferry>.Filter;\n${members} }\n${FERRY}`;
const read = (body: string, values = {}, options = {}) =>
  parseCSharp(
    inClass(
      `async Task Run(string? name, int? least, List<string> ports, bool all, Stage stage) {\n${body} }`,
    ),
    { ...filling(values), ...options },
  );
const names = (list) => list.map(({ name }) => name);

test('a whole file lists its operations, and each has only its own blanks', () => {
  const file = `using MongoDB.Driver;
namespace Harbour;
public class Fleet : IFleet {
  private const string Name = "ferries";
  private readonly IMongoCollection<Ferry> _ferries;
  public Fleet(IMongoDatabase db, ILogger log) { _ferries = db.GetCollection<Ferry>(Name); }
  #region Work
  public async Task<bool> Book(ObjectId id, int count = 1, CancellationToken ct = default) {
    _log.LogInformation($"{id:N} at {DateTime.Now}");
    if (count < 1) throw new ArgumentException();
    using var s = await _client.StartSessionAsync();
    try {
      var ferry = await _ferries.Find(s, f => f.Id == id).SingleAsync(ct) ?? throw new Missing();
      var result = await _ferries.UpdateOneAsync(s, f => f.Name == ferry.Name, Builders<Ferry>.Update.Inc(f => f.Booked, count), cancellationToken: ct);
      return result.ModifiedCount > 0;
    } catch (MongoException e) when (e.Message != null) { return false; }
  }
  #endregion
  public Ferry Cached(List<Ferry> list) => list.Find(f => f.Active);
}
${FERRY}`;
  const [first, second] = [0, 1].map((operation) => parseCSharp(file, { operation }));
  expect(first.operations.map(({ within, call, line }) => [within, call, line])).toEqual([
    ['Book', 'Find', 13],
    ['Book', 'UpdateOneAsync', 14],
  ]);
  expect(first).toMatchObject({
    collection: 'ferries',
    limit: 2,
    blanks: [{ name: 'id', type: 'ObjectId' }],
    switches: [],
    remarks: [],
  });
  expect(second.blanks).toMatchObject([
    { name: 'ferry.Name', type: 'string' },
    { name: 'count', type: 'int' },
  ]);
});

test.each([
  [
    'members without their class',
    'readonly IMongoCollection<A> _a;\npublic R(Db db) { _a = db.A; }\npublic int N => 1;\npublic void M() => _a.DeleteOne(x => x.B == 1);',
  ],
  ['a method that lacks its last brace', 'void M() {\n if (ok) {\n c.DeleteOne(x => x.B == 1);'],
  [
    'left-out code and a Markdown fence',
    '```csharp\n...\nc.DeleteOne(x => x.B == 1);\nif (a) { ... }\n```',
  ],
  ['Windows text', '\uFEFFvar n\u00a0= 1; // é\r\nc.DeleteOne(x => x.B == n);\r\n'],
  [
    'a lambda in a call',
    'app.MapDelete("/", async (IMongoCollection<A> c) => { await c.DeleteOneAsync(x => x.B == 1); });',
  ],
  [
    'a syntax error in another method',
    'class A { void Bad() { var = ; } void M() => c.DeleteOne(x => x.B == 1); }',
  ],
  [
    'a method that only makes a filter',
    'static FilterDefinition<A> Make() { return Builders<A>.Filter.Eq(x => x.B, 1); }',
  ],
  [
    'a model of a bulk write',
    'var all = new List<WriteModel<A>>(); foreach (var a in rows) all.Add(new DeleteOneModel<A>("{ B: 1 }")); c.BulkWrite(all);',
  ],
])('%s can be pasted', (_, code) => {
  expect(line(parseCSharp(code).filter)).toBe('{ B: 1 }');
});

test.each([
  '',
  'class A { }',
  'Console.WriteLine("a");',
  'var found = new List<int>().Find(n => n > 1);',
])('%j has no operation, and says so', (code) => {
  expect(() => parseCSharp(code)).toThrow('No MongoDB operation');
});

test.each([
  [String.raw`"a\t\u00e9\\"`, 'a\té\\'],
  ['$@"{{""{1 + 1}""}}\\"', '{"2"}\\'],
  ['$$"""\n    { {{"x"}}\n      y\n    """', '{ x\n  y'],
  ['string.Format("{0}-{1}", nameof(A.B), 2) + \'c\'', 'B-2c'],
])('the string %s', (code, text) => {
  expect(parseCSharp(`c.Find(new BsonDocument("a", ${code}));`).filter.fields[0].value.value).toBe(
    text,
  );
});

test.each([
  ['name is null || all', true],
  ['all && name is null || least is > 1 and < 3', true],
  ['name is not null && !all', true],
  ['least is 1 or 3 || all', false],
  ['(least) - 1 == 1 && 2 * (least) + 1 == 5', true],
])('%s has the precedence of C#', (condition, holds) => {
  const all = `${condition === 'name is null || all'}`;
  const reading = read(`_all.Find(${condition} ? "{ a: true }" : "{ a: false }");`, {
    name: '"a"',
    least: '2',
    all,
  });
  expect([line(reading.filter), reading.notes]).toEqual([`{ a: ${holds} }`, []]);
});

describe('conditions', () => {
  const SEARCH = `var parts = new List<FilterDefinition<Ferry>>();
    if (!string.IsNullOrWhiteSpace(name)) parts.Add(F.Eq(f => f.Name, name.Trim()));
    if (least.HasValue) { parts.Add(F.Gte(f => f.Seats, least.Value)); }
    if (_log.IsEnabled()) Console.WriteLine(parts);
    await _all.Find(parts.Any() ? F.And(parts) : F.Empty).ToListAsync();`;

  test.each([
    [{ name: '" a "', least: '3' }, '{ Name: "a", Seats: { $gte: 3 } }'],
    [{ name: '""', least: '3' }, '{ Seats: { $gte: 3 } }'],
    [{ name: 'null', least: 'null' }, '{}'],
  ])('follow the blanks %j', (values, expected) => {
    expect(line(read(SEARCH, values).filter)).toBe(same(expected));
  });

  test('are switches until then, and only those that shape the query', () => {
    const open = read(SEARCH);
    expect(open.switches).toEqual(
      ['!string.IsNullOrWhiteSpace(name)', 'least.HasValue'].map((name) => ({
        name,
        on: true,
        decided: false,
      })),
    );
    expect(open.notes).toContain('least.HasValue is taken to be true.');
    const off = read(SEARCH, { name: '"a"' }, { switches: new Map([['least.HasValue', false]]) });
    expect(line(off.filter)).toBe('{ Name: "a" }');
    expect(off.blanks).toMatchObject([{ name: 'name' }, { name: 'least', optional: true }]);
  });

  test.each([
    [
      '_all.Find(f => (name == null || f.Name == name) && f.Active);',
      { name: 'null' },
      '{ Active: true }',
    ],
    [
      'var f = F.Empty; switch (stage) { case Stage.Docked: case Stage.Loading: f &= F.Eq("a", 1); break; default: f &= F.Eq("b", stage); break; } _all.Find(f);',
      { stage: '"Sailing"' },
      '{ b: 2 }',
    ],
    [
      '_all.Find(least switch { null => F.Empty, > 5 and < 9 => F.Eq("a", 1), _ => F.Eq("b", 1) });',
      { least: '7' },
      '{ a: 1 }',
    ],
    [
      'var f = F.Empty; foreach (var p in ports) { if (p == "x") continue; f &= F.AnyNe(x => x.Ports, p); } _all.Find(f);',
      { ports: '["a", "x", "b"]' },
      '{ $and: [{ Ports: { $ne: "a" } }, { Ports: { $ne: "b" } }] }',
    ],
    [
      'var d = new BsonDocument(); for (var i = 0; i < 2; i++) d[$"a.{i}"] = i; _all.Find(d);',
      {},
      '{ "a.0": 0, "a.1": 1 }',
    ],
    [
      'var l = new BsonArray(); ports.ForEach(p => l.Add(p)); _all.Find(F.In("a", l));',
      { ports: '["a"]' },
      '{ a: { $in: ["a"] } }',
    ],
    [
      '_all.Find(F.Or(ports.Select(p => F.Eq(f => f.Name, p))));',
      { ports: '["a", "b"]' },
      '{ $or: [{ Name: "a" }, { Name: "b" }] }',
    ],
    ['var a = new BsonDocument(); var b = a; b.Add("x", 1); _all.Find(a);', {}, '{ x: 1 }'],
    [
      'var l = new List<FilterDefinition<Ferry>>(); Add(l); _all.Find(F.And(l)); void Add(List<FilterDefinition<Ferry>> to) { to.Add(By(2)); } FilterDefinition<Ferry> By(int n) { if (n > 5) return F.Empty; return F.Eq(f => f.Miles, n); }',
      {},
      '{ Miles: Long("2") }',
    ],
  ])('%s', (body, values, expected) => {
    expect(line(read(body, values).filter)).toBe(same(expected));
  });

  test('a query that is built in steps is one operation', () => {
    const body =
      'var q = _all.AsQueryable(); if (!all) q = q.Where(f => f.Active); q.Take(1); return await q.Skip(least ?? 0).ToListAsync();';
    const reading = read(body, { all: 'false', least: 'null' });
    expect([reading.operations.length, line(reading.pipeline)]).toEqual([
      1,
      same('[{ $match: { Active: true } }, { $skip: Long("0") }]'),
    ]);
    expect(reading.notes).toEqual([expect.stringContaining('q.Take(1) is not kept')]);
  });

  test('a find is changed by its calls, even where their result is not kept', () => {
    const body =
      'var q = _all.Find(F.Empty); q.Skip(2); var page = q.Limit(5).ToList(); var total = q.CountDocuments();';
    expect(read(body, {}, { operation: 1 })).toMatchObject({ counts: true, skip: 2, limit: 5 });
  });
});

test('a member that stands for a builder is taken for one', () => {
  const { filter, update } = parseCSharp(
    'c.UpdateOne(Filter.And(Filter.Eq(x => x.Id, 1)), Update.Set(x => x.At, new BsonTimestamp(4294967298L)));',
  );
  expect([filter, update].map(line)).toEqual([
    '{ _id: 1 }',
    same('{ $set: { At: Timestamp(1, 2) } }'),
  ]);
});

test('two values with the same text are two blanks', () => {
  expect(
    names(read('_all.Find(F.Eq("a", Guid.NewGuid()) & F.Eq("b", Guid.NewGuid()));').blanks),
  ).toEqual(['Guid.NewGuid()', 'Guid.NewGuid() (2)']);
});

test.each([
  [
    'var u = Builders<Ferry>.Update.Set("a", 1); u.Set("b", 2); _all.UpdateOne(F.Empty, u);',
    'is not kept',
  ],
  ['var lost = F.Eq("a", 1); _all.Find(F.Empty);', 'nothing uses it'],
  [
    'var some = (await _all.Find(F.Empty).ToListAsync()).Where(f => f.Active);',
    'Where runs in the program',
  ],
  ['var d = new BsonDocument(); Tenants.Apply(d); _all.Find(d);', 'taken not to change d'],
  [
    'var page = 0; while (true) { _all.Find(F.Empty).Skip(page).ToList(); page += 10; }',
    'first pass',
  ],
  ['_all.Find(F.Empty, findOptions);', 'taken to set no options'],
])('%s gets a remark', (body, remark) => {
  expect(read(body).notes).toContainEqual(expect.stringContaining(remark));
});

test.each([
  'var inner = new BsonDocument(); var outer = new BsonDocument("a", inner); inner.Add("b", 1); _all.Find(outer);',
  'var n = 1; var f = F.Where(x => x.Seats == n); n = 2; _all.Find(f);',
  'var f = F.Empty; Each(p => { f &= F.Eq("a", p); }); _all.Find(f);',
])('%s is refused, since a value changes behind it', (body) => {
  expect(() => read(body)).toThrow(/cannot (follow|tell when)/);
});

test('a name is sent as it is written, and the sample gives a hint with a fix', () => {
  const code =
    'c.Find(Builders<Boat>.Filter.Eq("NAME", "a") & Builders<Boat>.Filter.Eq("_id", "65aa00000000000000000002"));';
  const fields = sampleFields([encode(parseDocument('{ _id: ObjectId(), Name: "a" }'))]);
  const { filter, remarks } = parseCSharp(code, { fields });
  expect(line(filter)).toBe('{ NAME: "a", _id: "65aa00000000000000000002" }');
  expect(remarks.flatMap(({ fix }) => fix?.text ?? [])).toEqual([
    '"Name"',
    'ObjectId.Parse("65aa00000000000000000002")',
  ]);
});

describe('a change made in passing never leaves a delete wider than it is', () => {
  const LIST = 'var l = new List<BsonDocument> { new BsonDocument("a", 1) };';
  const DOC = 'var d = new BsonDocument("a", 1);';
  const NARROW = 'bool Narrow(BsonDocument f) { f.Add("b", 2); return true; }';

  test.each([
    'var ok = Narrow(d);',
    'if (!Narrow(d)) return;',
    'await Narrow(d).ConfigureAwait(false);',
    'd = d.Add("b", 2);',
  ])('%s is followed', (code) => {
    expect(line(read(`${DOC} ${NARROW} ${code} _all.DeleteMany(d);`).filter)).toBe(
      '{ a: 1, b: 2 }',
    );
  });

  test.each([
    `${DOC} ${NARROW} var ok = all && Narrow(d);`,
    `${DOC} var same = d.Add("b", 2);`,
    `${DOC} var part = d["a"].AsBsonDocument; part.Add("$lt", 5);`,
    `${DOC} var either = all ? d : new BsonDocument(); either.Add("b", 2);`,
    `${DOC} var n = 0; (d, n) = Scoped(d);`,
    `${DOC} if (all) goto done; d.Add("b", 2); done:`,
    `${LIST} foreach (var each in l) each.Add("b", 2); var d = new BsonDocument("$or", new BsonArray(l));`,
    `${LIST} var n = l.RemoveAll(IsOld); var d = new BsonDocument("$or", new BsonArray(l));`,
  ])('%s is refused', (code) => {
    expect(() => read(`${code} _all.DeleteMany(d);`)).toThrow(/changes [dl]\b/);
  });

  test.each([
    ['var ok = _tenants.Scope(d);', 'is taken not to change d'],
    ['try { Load(); } catch { d.Add("b", 2); }', 'A catch block changes d'],
  ])('%s is an assumption', (code, text) => {
    expect(read(`${DOC} ${code} _all.DeleteMany(d);`).notes.join()).toContain(text);
  });

  test('a virtual method may be overridden', () => {
    const code =
      'virtual FilterDefinition<Ferry> Mine() => F.Empty; void Go() { _all.DeleteMany(Mine()); }';
    expect(parseCSharp(inClass(code)).notes.join()).toContain('Mine is virtual');
  });

  test('many conditional changes are followed one by one', () => {
    const adds = Array.from({ length: 40 }, (_, at) => `if (all) d.Add("f${at}", 1);`).join(' ');
    expect(read(`${DOC} ${adds} _all.DeleteMany(d);`).filter.fields).toHaveLength(41);
  });
});

test('a Func is not sent as a filter', () => {
  expect(() =>
    read('Func<Ferry, bool> p = f => f.Active; _all.AsQueryable().Where(p).ToList();'),
  ).toThrow('Where runs in the program');
});

test('a local function keeps its own variables', () => {
  const { filter } = read(`BsonDocument Make() { var d = new BsonDocument("a", 1); return d; }
    var d = new BsonDocument("b", 1); var other = Make(); _all.DeleteMany(d);`);
  expect(line(filter)).toBe('{ b: 1 }');
});

test('a sort that is assigned back is not taken for a second one', () => {
  const { remarks } = read('var q = _all.Find(F.Empty); q = q.SortBy(f => f.Name); q.ToList();');
  expect(remarks).toEqual([]);
});
