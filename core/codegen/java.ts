import {
  type BsonDocument,
  type BsonValue,
  binaryToUuid,
  bsonArray,
  bytesToBase64,
  decimalToString,
  getField,
  millisToIso,
} from '../bson';
import {
  type CodeRequest,
  DRIVER_RESULTS,
  type DriverCommand,
  type DriverResult,
  listDriverOptions,
  RESULT_NAMES,
} from './code-request';
import { capitalized, eachOption, STRENGTHS, splitIntoWords, toDigits } from './driver-options';
import { type CodeLanguage, URI_VARIABLE } from './language';
import { call, chain, indent, namesUsed, paragraphs, quote, utf16Escapes } from './layout';
import { calendarParts, hasUsualFlags, type SpellValue, spellDouble, speller } from './spelling';

/** All ASCII, since older compilers read source in the system's code page. */
const text = (value: string): string => quote(value, utf16Escapes, /["\\]|[^ -~]/g);

function document({ fields }: BsonDocument, inner: SpellValue): string {
  const [first = '', ...more] = fields.map(({ name, value }) => `${text(name)}, ${inner(value)}`);
  return chain(
    `new Document(${first})`,
    more.map((pair) => `.append(${pair})`),
  );
}

const spell = speller('The Java driver', {
  document,
  // A bare null alone would be taken for the whole list of arguments.
  array: ({ items }, inner) =>
    items.length === 1 && items[0]?.type === 'null'
      ? 'Arrays.asList((Object) null)'
      : call('Arrays.asList', ...items.map(inner)),
  string: ({ value }) => text(value),
  boolean: ({ value }) => `${value}`,
  null: () => 'null',
  int32: ({ value }) => `${value}`,
  int64: ({ value }) => `${value}L`,
  double: ({ value }) =>
    spellDouble(value, 'Double.NaN', 'Double.POSITIVE_INFINITY', 'Double.NEGATIVE_INFINITY'),
  decimal128: ({ bytes }) => `Decimal128.parse("${decimalToString(bytes)}")`,
  objectId: ({ hex }) => `new ObjectId("${hex}")`,
  date: ({ millis }) =>
    calendarParts(millis)
      ? `Instant.parse("${millisToIso(millis)}")`
      : `new BsonDateTime(${millis}L)`,
  regex: (value) =>
    hasUsualFlags(value)
      ? `new BsonRegularExpression(${text(value.pattern)}, "${value.flags}")`
      : undefined,
  binary(value): string {
    const uuid = binaryToUuid(value, 'standard');
    return uuid
      ? `new BsonBinary(UUID.fromString("${uuid}"))`
      : `new BsonBinary((byte) ${value.subtype}, Base64.getDecoder().decode("${bytesToBase64(value.bytes)}"))`;
  },
  timestamp: ({ seconds, increment }) => `new BsonTimestamp(${seconds | 0}, ${increment | 0})`,
  minKey: () => 'new MinKey()',
  maxKey: () => 'new MaxKey()',
  undefined: () => 'new BsonUndefined()',
  symbol: ({ value }) => `new Symbol(${text(value)})`,
  dbPointer: ({ namespace, hex }) =>
    `new BsonDbPointer(${text(namespace)}, new ObjectId("${hex}"))`,
  code: ({ code }) => `new Code(${text(code)})`,
  codeWithScope: ({ code, scope }, inner) => `new CodeWithScope(${text(code)}, ${inner(scope)})`,
});

const IMPORTS = Object.entries({
  'com.mongodb': 'WriteConcern',
  'com.mongodb.client': 'MongoClient MongoClients MongoCollection',
  'com.mongodb.client.model':
    'Collation CollationAlternate CollationCaseFirst CollationMaxVariable CollationStrength DeleteOptions FindOneAndUpdateOptions ReturnDocument UpdateOptions',
  'java.time': 'Instant',
  'java.util': 'Arrays Base64 UUID',
  'java.util.concurrent': 'TimeUnit',
  'org.bson':
    'BsonBinary BsonDateTime BsonDbPointer BsonRegularExpression BsonTimestamp BsonUndefined Document',
  'org.bson.types': 'Code CodeWithScope Decimal128 MaxKey MinKey ObjectId Symbol',
}).flatMap(([prefix, names]) => names.split(' ').map((name) => `${prefix}.${name}`));

export const javaImports = (code: string): string =>
  namesUsed(code, IMPORTS)
    .map((name) => `import ${name};`)
    .join('\n');

const setter =
  (name: string) =>
  (value: BsonValue): string =>
    `.${name}(${spell(value)})`;
const choice =
  (name: string) =>
  (value: BsonValue): string =>
    `.collation${name}(Collation${name}.${splitIntoWords(value).join('_').toUpperCase()})`;

const COLLATION = {
  ...Object.fromEntries(
    ['locale', 'caseLevel', 'numericOrdering', 'normalization', 'backwards'].map((name) => [
      name,
      setter(name),
    ]),
  ),
  ...Object.fromEntries(
    ['caseFirst', 'alternate', 'maxVariable'].map((name) => [name, choice(capitalized(name))]),
  ),
  strength: (value: BsonValue): string =>
    `.collationStrength(CollationStrength.${STRENGTHS[Number(toDigits(value))]?.toUpperCase()})`,
};

const CONCERN = {
  w: (value: BsonValue): string =>
    `.withW(${value.type === 'string' ? spell(value) : toDigits(value)})`,
  j: setter('withJournal'),
  wtimeout: (value: BsonValue): string =>
    `.withWTimeout(${toDigits(value)}, TimeUnit.MILLISECONDS)`,
};

const OPTIONS: Readonly<Record<string, (value: BsonValue) => string>> = {
  collation: (value) =>
    `.collation(${chain('Collation.builder()', [...eachOption('collation', value, COLLATION), '.build()'])})`,
  hint: (value) => setter(value.type === 'string' ? 'hintString' : 'hint')(value),
  maxTimeMS: (value) => `.maxTime(${spell(value)}, TimeUnit.MILLISECONDS)`,
  returnDocument: () => '.returnDocument(ReturnDocument.AFTER)',
};

const OPTION_CLASSES: Partial<Record<DriverCommand['method'], string>> = {
  deleteMany: 'DeleteOptions',
  findOneAndUpdate: 'FindOneAndUpdateOptions',
};

const REPORTS: Readonly<Record<DriverResult, string>> = {
  documents: 'for (Document document : documents) System.out.println(document.toJson());',
  document: 'System.out.println(document == null ? "null" : document.toJson());',
  updated:
    'System.out.printf("matched %d, modified %d, upserted %d%n",\n    result.getMatchedCount(), result.getModifiedCount(), result.getUpsertedId() == null ? 0 : 1);',
  deleted: 'System.out.println("deleted " + result.getDeletedCount());',
};

function snippet({ command }: CodeRequest): string {
  const result = `var ${RESULT_NAMES[DRIVER_RESULTS[command.method]]} = `;
  const options = listDriverOptions(command);
  const setters = options.fields
    .filter(({ name }) => name !== 'writeConcern')
    .map(({ name, value }) => (OPTIONS[name] ?? setter(name))(value));
  if (command.method === 'aggregate') {
    const stages =
      command.stages.length > 0 ? spell(bsonArray(command.stages)) : 'Arrays.<Document>asList()';
    return `var pipeline = ${stages};\n${chain(`${result}collection`, ['.aggregate(pipeline)', ...setters])};`;
  }
  const variables = new Map([['filter', spell(command.filter)]]);
  if ('update' in command) variables.set('update', spell(command.update));
  const finds = command.method === 'find';
  if (!finds && setters.length > 0)
    variables.set(
      'options',
      chain(`new ${OPTION_CLASSES[command.method] ?? 'UpdateOptions'}()`, setters),
    );
  const concern = getField(options, 'writeConcern');
  const calls = [
    ...(concern
      ? [
          `.withWriteConcern(WriteConcern.ACKNOWLEDGED${eachOption('write concern', concern, CONCERN).join('')})`,
        ]
      : []),
    `.${command.method}(${[...variables.keys()].join(', ')})`,
    ...(finds ? setters : []),
  ];
  return [
    ...Array.from(variables, ([name, code]) => `var ${name} = ${code};`),
    `${chain(`${result}collection`, calls)};`,
  ].join('\n');
}

export const JAVA: CodeLanguage = {
  label: 'Java',
  value: spell,
  snippet,
  program(request): string {
    const { database, collection, command } = request;
    const work = [
      `MongoCollection<Document> collection =\n    client.getDatabase(${text(database)}).getCollection(${text(collection)});`,
      snippet(request),
      REPORTS[DRIVER_RESULTS[command.method]],
    ];
    const main = `try (MongoClient client = MongoClients.create(System.getenv("${URI_VARIABLE}"))) {\n${indent(work.join('\n'))}\n}`;
    const body = `public class Query {\n    public static void main(String[] args) {\n${indent(indent(main))}\n    }\n}`;
    return paragraphs(
      `// Query.java. It needs org.mongodb:mongodb-driver-sync, and ${URI_VARIABLE} set.\n${javaImports(body)}`,
      body,
    );
  },
};
