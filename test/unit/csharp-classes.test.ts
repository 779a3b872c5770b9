import { describe, expect, test } from 'vitest';
import { parseCSharp, parseDocument } from '../../core';
import { csharpModels } from '../../core/codegen';
import { checkCollectionClass } from '../../core/csharp/collection-class';
import { line, same } from '../support/csharp';
import { sampleModels } from '../support/models';

const GUID = '3f2504e0-4f89-41d3-9a0c-0305e82c3301';
const DAY = 'new DateTime(2031, 1, 2, 0, 0, 0, DateTimeKind.Utc)';
const inserted = (classes: string, value: string, options = {}) =>
  line(
    parseCSharp(`${classes}\ndb.GetCollection<A>("a").InsertOne(${value});`, options).documents[0],
  );

test.each([
  [
    '[BsonGuidRepresentation(GuidRepresentation.CSharpLegacy)] public Guid? V',
    `Guid.Parse("${GUID}")`,
    `CSUUID("${GUID}")`,
  ],
  [
    '[BsonRepresentation(BsonType.String)] public List<Guid> V',
    `[new("${GUID.toUpperCase()}")]`,
    `["${GUID}"]`,
  ],
  ['[BsonRepresentation(BsonType.String)] public E V', 'E.X | E.Y', '"X, Y"'],
  ['public E? V', '(E)3', 'Long("3")'],
  ['[BsonRepresentation(BsonType.Double)] public decimal V', '1.5m', '1.5'],
  ['[BsonRepresentation(BsonType.Int64)] public DateTime V', DAY, 'Long("640606752000000000")'],
  [
    'public DateTimeOffset V',
    DAY,
    '{ DateTime: ISODate("2031-01-02"), Ticks: Long("640606752000000000"), Offset: 0 }',
  ],
  ['public TimeSpan V', 'TimeSpan.FromHours(25.5)', '"1.01:30:00"'],
  ['public Dictionary<string, long> V', 'new() { ["a"] = 1 }', '{ a: Long("1") }'],
  [
    '[BsonDictionaryOptions(DictionaryRepresentation.ArrayOfDocuments)] public Dictionary<int, bool> V',
    'new() { { 1, true } }',
    '[{ k: 1, v: true }]',
  ],
])('%s', (member, value, expected) => {
  const classes = `[Flags] enum E : long { X = 1, Y = 1 << 1 } class A { ${member} { get; set; } }`;
  expect(inserted(classes, `new A { V = ${value} }`)).toBe(same(`{ V: ${expected} }`));
});

test.each([
  [
    'class A { public int B { get; set; } = 4; public string C; public int? Id { get; init; } public int D => 1; static int S; [BsonIgnore] public int E { get; set; } [BsonIgnoreIfNull] public string F { get; set; } [BsonIgnoreIfDefault] public bool G { get; set; } }',
    'new A { Id = 1 }',
    '{ _id: 1, C: null, B: 4 }',
  ],
  [
    'record A(int Id, [property: BsonElement("n")] string Name, long N = 2);',
    'new A(1, "a")',
    '{ _id: 1, n: "a", N: Long("2") }',
  ],
  [
    'class B<T> { public T Id { get; set; } protected B(T id) { Id = id; } } class A : B<long> { public string N { get; } public A(string n) : base(7) { N = n.ToUpper(); } }',
    'new A("a")',
    '{ _id: Long("7") }',
  ],
  [
    'class A { public A(int size) => Size = size; public int Size { get; } }',
    'new A(3)',
    '{ Size: 3 }',
  ],
  [
    'class A { public ObjectId Id { get; set; } [BsonElement(Names.N)] public int N { get; set; } } static class Names { public const string N = "n"; }',
    'new A()',
    '{ n: 0 }',
  ],
  [
    '[BsonDiscriminator(RootClass = true)] class A { public int Id { get; set; } } [BsonDiscriminator("b")] class B : A { public int N { get; set; } }',
    'new B()',
    '{ _id: 0, _t: ["A", "b"], N: 0 }',
  ],
  [
    'enum E { X } class A { public int Key { get; set; } public E Kind { get; set; } public int Gone { get; set; } public int Size { get; set; } }\nBsonClassMap.RegisterClassMap<A>(m => { m.AutoMap(); m.MapIdMember(a => a.Key).SetSerializer(new Int32Serializer(BsonType.String)); m.UnmapMember(a => a.Gone); m.GetMemberMap(a => a.Size).SetElementName("s"); });\nvar pack = new ConventionPack(); pack.Add(new EnumRepresentationConvention(BsonType.String)); pack.Add(new CamelCaseElementNameConvention()); ConventionRegistry.Register("a", pack, t => true);',
    'new A()',
    '{ _id: "0", kind: "X", s: 0 }',
  ],
])('an object of %s', (classes, value, expected) => {
  expect(inserted(classes, value)).toBe(same(expected));
});

test('driver 2.x has other defaults', () => {
  const classes = 'class A { public decimal P { get; set; } public Guid G { get; set; } }';
  expect(inserted(classes, `new A { P = 1.50m, G = new("${GUID}") }`, { driver: 2 })).toBe(
    same(`{ P: "1.50", G: CSUUID("${GUID}") }`),
  );
});

test.each([
  ['Find(Builders<A>.Filter.OfType<B>(b => b.N == 1))', '{ _t: { $in: ["B", "C"] }, N: 1 }'],
  ['OfType<C>().Find(c => c.N == 1)', '{ _t: "C", N: 1 }'],
  ['Find(a => a is C && ((C)a).N == 1)', '{ _t: "C", N: 1 }'],
])('%s', (call, expected) => {
  const code = `class A { } class B : A { public int N { get; set; } } class C : B { }\ndb.GetCollection<A>("a").${call};`;
  expect(line(parseCSharp(code).filter)).toBe(same(expected));
});

test("a project's classes and registrations are used, and a doubt is stated", () => {
  const sources = Object.entries({
    'Dto/Kiln.cs': 'namespace Dto; public class Kiln { public int Heat { get; set; } }',
    'Kiln.cs':
      'namespace Data { public class Kiln : Entity { [BsonSerializer(typeof(Celsius))] public int Heat { get; set; } } }',
    'Entity.cs': 'public abstract class Entity { public Guid Id { get; set; } }',
    'Setup.cs':
      'class Setup { void Run() { BsonSerializer.RegisterSerializer(new GuidSerializer(BsonType.String)); } }',
  }).map(([name, text]) => ({ name, text }));
  const { filter, notes } = parseCSharp('_kilns.Find(k => k.Id == Guid.Empty && k.Heat > 1)', {
    sources,
  });
  expect(line(filter)).toBe('{ _id: "00000000-0000-0000-0000-000000000000", Heat: { $gt: 1 } }');
  expect(notes.join(' ')).toMatch(/hold Kiln.*The one in Kiln.cs.*cannot follow Celsius/);
});

describe('checking documents', () => {
  const text = `enum Glaze { Matte } [BsonKnownTypes(typeof(Peat))] abstract class Fuel { } class Peat : Fuel { public int Bricks { get; set; } }
    class Kiln { public int Id { get; set; } [BsonRequired] public string Name { get; set; } public float Heat { get; set; } public int? Rank { get; set; }
      public List<Fuel> Fuels { get; set; } public Glaze Glaze { get; set; } [BsonGuidRepresentation(GuidRepresentation.Standard)] public Guid Key { get; set; } }`;
  const check = (...documents: string[]) =>
    checkCollectionClass({
      text,
      collection: 'kilns',
      documents: documents.map((each) => parseDocument(each)),
    }).check;

  test.each([
    ['Colour: 1', 'Colour', 'no member'],
    ['Rank: "x"', 'Rank', 'no int'],
    ['Rank: 1.5', 'Rank', 'fraction'],
    ['Rank: Long("3000000000")', 'Rank', 'range'],
    ['Heat: null', 'Heat', 'is null'],
    ['Heat: 0.1', 'Heat', 'more digits'],
    ['Glaze: "Gloss"', 'Glaze', 'no member named Gloss'],
    ['Fuels: [{ _t: "Coal" }]', 'Fuels', 'Coal'],
    ['Fuels: [{}]', 'Fuels', 'no _t'],
    ['Fuels: [{ _t: "Peat", Bricks: true }]', 'Fuels.Bricks', 'Boolean cannot be read as int'],
    [`Key: CSUUID("${GUID}")`, 'Key', 'subtype 3'],
  ])('%s would throw', (field, path, reason) => {
    const fine = `{ _id: 1, Name: null, Rank: 2.0, Heat: 0.5, Glaze: "matte", Fuels: [null, { _t: "Peat" }], Key: UUID("${GUID}") }`;
    expect(check(fine, `{ _id: 2, Name: "", ${field} }`)).toMatchObject({
      checked: 2,
      failing: 1,
      problems: [{ path, reason: expect.stringContaining(reason), ids: [{ value: 2 }] }],
    });
  });

  test('a required element must be there', () => {
    expect(check('{ _id: 1 }').problems).toMatchObject([{ path: 'Name' }]);
  });
});

test.each(['attributes', 'immutable', 'classMap'] as const)(
  'generated classes (%s) are read back with their names and representations',
  (style) => {
    const code = `${csharpModels(sampleModels().pets, style)}\ndb.GetCollection<Animal>("pets").Find(a => a.Id == Guid.Parse("${GUID}") && a.Fee > 1);`;
    expect(line(parseCSharp(code).filter)).toBe(
      same(`{ _id: CSUUID("${GUID}"), fee: { $gt: Decimal128("1") } }`),
    );
  },
);
