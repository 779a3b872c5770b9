import {
  type BsonDocument,
  type BsonOf,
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
import { type CodeLanguage, URI_VARIABLE } from './language';
import { chain, indent, list, namesUsed, paragraphs, quote } from './layout';
import { type CodeSpellings, hasUsualFlags, type SpellValue, speller } from './spelling';

const step = '  ';
const LARGEST_DATE = 8_640_000_000_000_000n;
/**
 * JavaScript or the driver treats these names specially in an object, so such a document is written
 * as a Map.
 */
const SPECIAL_NAMES = ['__proto__', 'toBSON', '_bsontype'];

function object({ fields }: BsonDocument, spell: SpellValue): string {
  const names = fields.map(({ name }) => name);
  const kept = Object.keys(Object.fromEntries(names.map((name) => [name, 0])));
  if (names.some((name, at) => name !== kept[at] || SPECIAL_NAMES.includes(name))) {
    const entries = fields.map(({ name, value }) => `[${quote(name)}, ${spell(value)}]`);
    return list('new Map([', entries, '])', { step });
  }
  const members = fields.map(
    ({ name, value }) => `${/^[a-z_$][\w$]*$/i.test(name) ? name : quote(name)}: ${spell(value)}`,
  );
  return list('{', members, '}', { pad: ' ', step });
}

/** The shell has the same classes as the driver, and needs no `new`. */
function spellings(make: 'new ' | ''): CodeSpellings {
  return {
    document: object,
    array: ({ items }, spell) => list('[', items.map(spell), ']', { step }),
    string: ({ value }) => quote(value),
    boolean: ({ value }) => `${value}`,
    null: () => 'null',
    int32: ({ value }) => `${value}`,
    // A whole number would be sent as an Int32.
    double: ({ value }) =>
      Number.isInteger(value)
        ? `${make}Double(${Object.is(value, -0) ? '-0.0' : value})`
        : `${value}`,
    int64: ({ value }) => `${make ? 'Long.fromString' : 'Long'}("${value}")`,
    decimal128: ({ bytes }) => `${make}Decimal128("${decimalToString(bytes)}")`,
    objectId: ({ hex }) => `${make}ObjectId("${hex}")`,
    date: ({ millis }) =>
      millis > LARGEST_DATE || millis < -LARGEST_DATE
        ? undefined
        : `new Date("${millisToIso(millis)}")`,
    regex: (value) =>
      hasUsualFlags(value)
        ? `${make}BSONRegExp(${quote(value.pattern)}, "${value.flags}")`
        : undefined,
    binary: (value) => binary(value, make),
    timestamp: ({ seconds, increment }) => `${make}Timestamp({ t: ${seconds}, i: ${increment} })`,
    minKey: () => `${make}MinKey()`,
    maxKey: () => `${make}MaxKey()`,
    symbol: ({ value }) => `${make}BSONSymbol(${quote(value)})`,
    code: ({ code }) => `${make}Code(${quote(code)})`,
    codeWithScope: ({ code, scope }, spell) => `${make}Code(${quote(code)}, ${spell(scope)})`,
  };
}

function binary(value: BsonOf<'binary'>, make: string): string {
  const uuid = binaryToUuid(value, 'standard');
  const base64 = bytesToBase64(value.bytes);
  if (uuid) return `${make}UUID("${uuid}")`;
  return make
    ? `Binary.createFromBase64("${base64}", ${value.subtype})`
    : `BinData(${value.subtype}, "${base64}")`;
}

const inShell = speller('mongosh', spellings(''));
const inNode = speller('The Node.js driver', spellings('new '));

function invoke(method: string, args: readonly string[]): string {
  return args.length === 1 ? `.${method}(${args[0]})` : list(`.${method}(`, args, ')', { step });
}

function spellArguments(command: DriverCommand, spell: SpellValue): string[] {
  const options = listDriverOptions(command);
  return [
    command.method === 'aggregate' ? bsonArray(command.stages) : command.filter,
    ...('update' in command ? [command.update] : []),
    ...(options.fields.length > 0 ? [options] : []),
  ].map(spell);
}

function shellSnippet({ collection, command }: CodeRequest): string {
  const start = `db.getCollection(${quote(collection)})`;
  if (command.method !== 'find')
    return start + invoke(command.method, spellArguments(command, inShell));
  const options = listDriverOptions(command);
  const projection = getField(options, 'projection');
  const more = options.fields
    .filter(({ name }) => name !== 'projection')
    .map(({ name, value }) => invoke(name, [inShell(value)]));
  const find = invoke('find', [command.filter, ...(projection ? [projection] : [])].map(inShell));
  return more.length > 0 ? chain(start, [find, ...more], step) : start + find;
}

export const MONGOSH: CodeLanguage = {
  label: 'mongosh',
  value: inShell,
  snippet: shellSnippet,
  program(request): string {
    const many = DRIVER_RESULTS[request.command.method] === 'documents';
    return paragraphs(
      `// mongosh "$${URI_VARIABLE}" --file query.js\ndb = db.getSiblingDB(${quote(request.database)});`,
      `const result = ${shellSnippet(request)};\n${many ? 'result.forEach((document) => printjson(document));' : 'printjson(result);'}`,
    );
  },
};

const NODE_NAMES =
  'Binary BSON BSONRegExp BSONSymbol Code Decimal128 Double Long MaxKey MinKey MongoClient ObjectId Timestamp UUID'.split(
    ' ',
  );

const NODE_REPORTS: Readonly<Record<DriverResult, string>> = {
  documents: 'for await (const document of documents) console.log(BSON.EJSON.stringify(document));',
  document: 'console.log(BSON.EJSON.stringify(document));',
  updated:
    'const { matchedCount, modifiedCount, upsertedCount } = result;\nconsole.log("matched %d, modified %d, upserted %d", matchedCount, modifiedCount, upsertedCount);',
  deleted: 'console.log("deleted %d", result.deletedCount);',
};

function nodeSnippet({ command }: CodeRequest): string {
  const outcome = DRIVER_RESULTS[command.method];
  return `const ${RESULT_NAMES[outcome]} = ${outcome === 'documents' ? '' : 'await '}collection${invoke(command.method, spellArguments(command, inNode))};`;
}

export const NODE: CodeLanguage = {
  label: 'Node.js',
  value: inNode,
  snippet: nodeSnippet,
  program(request): string {
    const { database, collection, command } = request;
    const work = [
      `const collection = client.db(${quote(database)}).collection(${quote(collection)});`,
      nodeSnippet(request),
      NODE_REPORTS[DRIVER_RESULTS[command.method]],
    ];
    const body = `const client = new MongoClient(process.env.${URI_VARIABLE});\ntry {\n${indent(work.join('\n'), step)}\n} finally {\n  await client.close();\n}`;
    return paragraphs(
      `// npm install mongodb, set ${URI_VARIABLE}, then: node query.mjs\nimport { ${namesUsed(body, NODE_NAMES).join(', ')} } from "mongodb";`,
      body,
    );
  },
};
