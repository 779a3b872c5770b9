import {
  asDocument,
  type BsonValue,
  binaryToUuid,
  bsonArray,
  bytesToHex,
  decimalToString,
  getField,
} from '../bson';
import {
  type CodeRequest,
  DRIVER_RESULTS,
  type DriverResult,
  listDriverOptions,
  RESULT_NAMES,
} from './code-request';
import { type CodeLanguage, URI_VARIABLE } from './language';
import { indent, list, namesUsed, paragraphs, quote } from './layout';
import { calendarParts, hasUsualFlags, spellDouble, speller } from './spelling';

/** Python does not join a pair of surrogate escapes into one character. */
const text = (value: string): string =>
  quote(
    value,
    (character) => `\\U${(character.codePointAt(0) ?? 0).toString(16).padStart(8, '0')}`,
  );

function date(millis: bigint): string {
  const parts = calendarParts(millis)?.map((part, at) => (at === 6 ? part * 1000 : part));
  return parts ? `datetime(${parts.join(', ')}, tzinfo=timezone.utc)` : `DatetimeMS(${millis})`;
}

const spell = speller('PyMongo', {
  document: ({ fields }, inner) =>
    list(
      '{',
      fields.map(({ name, value }) => `${text(name)}: ${inner(value)}`),
      '}',
    ),
  array: ({ items }, inner) => list('[', items.map(inner), ']'),
  string: ({ value }) => text(value),
  boolean: ({ value }) => (value ? 'True' : 'False'),
  null: () => 'None',
  int32: ({ value }) => `${value}`,
  int64: ({ value }) => `Int64(${value})`,
  double: ({ value }) => spellDouble(value, 'float("nan")', 'float("inf")', 'float("-inf")'),
  decimal128: ({ bytes }) => `Decimal128("${decimalToString(bytes)}")`,
  objectId: ({ hex }) => `ObjectId("${hex}")`,
  date: ({ millis }) => date(millis),
  regex: (value) =>
    hasUsualFlags(value) ? `Regex(${text(value.pattern)}, "${value.flags}")` : undefined,
  binary(value): string {
    const uuid = binaryToUuid(value, 'standard');
    return uuid
      ? `Binary.from_uuid(UUID("${uuid}"))`
      : `Binary(bytes.fromhex("${bytesToHex(value.bytes)}"), ${value.subtype})`;
  },
  timestamp: ({ seconds, increment }) => `Timestamp(${seconds}, ${increment})`,
  minKey: () => 'MinKey()',
  maxKey: () => 'MaxKey()',
  code: ({ code }) => `Code(${text(code)})`,
  codeWithScope: ({ code, scope }, inner) => `Code(${text(code)}, ${inner(scope)})`,
});

const IMPORTS = {
  datetime: ['datetime', 'timezone'],
  uuid: ['UUID'],
  bson: 'Binary Code DatetimeMS Decimal128 Int64 MaxKey MinKey ObjectId Regex Timestamp json_util'.split(
    ' ',
  ),
  pymongo: ['MongoClient', 'ReturnDocument', 'WriteConcern'],
};

const REPORTS: Readonly<Record<DriverResult, string>> = {
  documents: 'for document in documents:\n    print(json_util.dumps(document))',
  document: 'print(json_util.dumps(document))',
  updated:
    'print(f"matched {result.matched_count}, modified {result.modified_count}, upserted {int(result.did_upsert)}")',
  deleted: 'print(f"deleted {result.deleted_count}")',
};

const snakeCase = (name: string): string =>
  name.replace(/[A-Z]+/g, (capitals) => `_${capitals.toLowerCase()}`);

function option(name: string, value: BsonValue): string {
  if (name === 'returnDocument') return 'ReturnDocument.AFTER';
  if (value.type !== 'document' || (name !== 'sort' && name !== 'hint')) return spell(value);
  return list(
    '[',
    value.fields.map((key) => `(${text(key.name)}, ${spell(key.value)})`),
    ']',
  );
}

function snippet({ command }: CodeRequest): string {
  const options = listDriverOptions(command);
  const concern = asDocument(getField(options, 'writeConcern'));
  const positional =
    command.method === 'aggregate'
      ? [bsonArray(command.stages)]
      : [command.filter, ...('update' in command ? [command.update] : [])];
  const named = options.fields
    .filter(({ name }) => name !== 'writeConcern')
    .map(({ name, value }) =>
      // PyMongo passes the options of aggregate() to the server as they are.
      command.method === 'aggregate'
        ? `${name}=${spell(value)}`
        : `${snakeCase(name)}=${option(name, value)}`,
    );
  const collection = concern
    ? `collection.with_options(write_concern=WriteConcern(**${spell(concern)}))`
    : 'collection';
  return list(
    `${RESULT_NAMES[DRIVER_RESULTS[command.method]]} = ${collection}.${snakeCase(command.method)}(`,
    [...positional.map(spell), ...named],
    ')',
  );
}

export const PYTHON: CodeLanguage = {
  label: 'Python',
  value: spell,
  snippet,
  program(request): string {
    const { database, collection, command } = request;
    const work = [
      `collection = client[${text(database)}][${text(collection)}]`,
      snippet(request),
      REPORTS[DRIVER_RESULTS[command.method]],
    ];
    const body = `with MongoClient(os.environ["${URI_VARIABLE}"]) as client:\n${indent(work.join('\n'))}`;
    return paragraphs(
      `# pip install pymongo, set ${URI_VARIABLE}, then: python query.py\nimport os\n${pythonImports(body)}`,
      body,
    );
  },
};

export function pythonImports(code: string): string {
  return Object.entries(IMPORTS)
    .map(([module, names]) => [module, namesUsed(code, names).join(', ')])
    .flatMap(([module, names]) => (names ? [`from ${module} import ${names}`] : []))
    .join('\n');
}
