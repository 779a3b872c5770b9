import { asDocument, asItems, type BsonValue, getField } from '../../bson';
import {
  type CodeRequest,
  DRIVER_RESULTS,
  type DriverCommand,
  type DriverResult,
  listDriverOptions,
  RESULT_NAMES,
} from '../code-request';
import { capitalized, eachOption, STRENGTHS, splitIntoWords, toDigits } from '../driver-options';
import { type CodeLanguage, URI_VARIABLE } from '../language';
import { call, chain, paragraphs, quote } from '../layout';
import { attributeNamespaces, csharpDeclarations } from '../models/csharp';
import type { InferredModels } from '../models/shapes';
import { type DocumentClass, typeName } from './builder-fields';
import { type CSharpDriver, guidModeSetting, withBsonDecimals } from './driver-2';
import { filterCode } from './filter';
import { stageCalls } from './pipeline';
import { updateCode } from './update';
import { initializer, spell, wholeNumber } from './values';

const named =
  (name: string) =>
  (value: BsonValue): string =>
    `${name}: ${spell(value)}`;
const choice =
  (name: string) =>
  (value: BsonValue): string =>
    `${name}: Collation${capitalized(name)}.${splitIntoWords(value).map(capitalized).join('').replace('Punct', 'Punctuation')}`;

const COLLATION = {
  ...Object.fromEntries(
    ['locale', 'caseLevel', 'numericOrdering', 'normalization', 'backwards'].map((name) => [
      name,
      named(name),
    ]),
  ),
  ...Object.fromEntries(
    ['caseFirst', 'alternate', 'maxVariable'].map((name) => [name, choice(name)]),
  ),
  strength: (value: BsonValue): string =>
    `strength: CollationStrength.${STRENGTHS[Number(toDigits(value))]}`,
};

const CONCERN = {
  w: (value: BsonValue): string =>
    `w: ${value.type === 'string' ? `new WriteConcern.WMode(${spell(value)})` : `new WriteConcern.WCount(${toDigits(value)})`}`,
  j: named('journal'),
  wtimeout: (value: BsonValue): string => `wTimeout: TimeSpan.FromMilliseconds(${toDigits(value)})`,
};

const OPTIONS: Readonly<Record<string, (value: BsonValue) => string>> = {
  arrayFilters: (value) =>
    `ArrayFilters = ${initializer(
      'new[]',
      asItems(value).map((item) =>
        call('new BsonDocumentArrayFilterDefinition<BsonDocument>', spell(item)),
      ),
    )}`,
  allowDiskUse: (value) => `AllowDiskUse = ${spell(value)}`,
  let: (value) => `Let = ${spell(value)}`,
  upsert: () => 'IsUpsert = true',
  returnDocument: () => 'ReturnDocument = ReturnDocument.After',
  collation: (value) =>
    `Collation = ${call('new Collation', ...eachOption('collation', value, COLLATION))}`,
  hint: (value) => `Hint = ${spell(value)}`,
  sort: (value) => `Sort = ${spell(value)}`,
  maxTimeMS: (value) => `MaxTime = TimeSpan.FromMilliseconds(${spell(value)})`,
};

/** A find takes these options as chained calls, and the others in an options object. */
const FIND_CALLS: Readonly<Record<string, string>> = {
  sort: 'Sort',
  skip: 'Skip',
  limit: 'Limit',
  projection: 'Project',
};

const REPORTS: Readonly<Record<DriverResult, string>> = {
  documents: 'foreach (var document in documents) Console.WriteLine(document.ToJson());',
  document: 'Console.WriteLine(document.ToJson());',
  updated:
    'Console.WriteLine($"matched {result.MatchedCount}, modified {result.ModifiedCount}, upserted {(result.UpsertedId is null ? 0 : 1)}");',
  deleted: 'Console.WriteLine($"deleted {result.DeletedCount}");',
};

function optionsClass({ method }: DriverCommand, owner: DocumentClass): string {
  if (method === 'findOneAndUpdate') return `FindOneAndUpdateOptions<${typeName(owner)}>`;
  return `${method === 'find' ? 'Find' : method === 'deleteMany' ? 'Delete' : 'Update'}Options`;
}

function snippet({ command }: CodeRequest, owner: DocumentClass): string {
  const result = `var ${RESULT_NAMES[DRIVER_RESULTS[command.method]]} = await collection`;
  const finds = command.method === 'find';
  const options = listDriverOptions(command);
  const isCall = ({ name }: { name: string }): boolean => finds && name in FIND_CALLS;
  const settings = options.fields.flatMap((option) =>
    isCall(option) ? [] : (OPTIONS[option.name]?.(option.value) ?? []),
  );
  if (command.method === 'aggregate') {
    const hasOptions = settings.length > 0;
    const calls = [
      `.Aggregate(${hasOptions ? 'options' : ''})`,
      ...stageCalls(command.stages, owner),
      '.ToListAsync()',
    ];
    return [
      ...(hasOptions ? [`var options = ${initializer('new AggregateOptions', settings)};`] : []),
      `${chain(result, calls)};`,
    ].join('\n');
  }
  const variables = new Map([['filter', filterCode(command.filter, owner)]]);
  if ('update' in command) variables.set('update', updateCode(command.update, owner));
  if (settings.length > 0)
    variables.set('options', initializer(`new ${optionsClass(command, owner)}`, settings));
  const concern = getField(options, 'writeConcern');
  const projection = finds ? options.fields.filter(({ name }) => name === 'projection') : [];
  const calls = [
    ...(concern
      ? [
          `.WithWriteConcern(${call('WriteConcern.Acknowledged.With', ...eachOption('write concern', concern, CONCERN))})`,
        ]
      : []),
    `.${capitalized(command.method)}${finds ? '' : 'Async'}(${[...variables.keys()].join(', ')})`,
    ...[
      ...options.fields.filter((option) => isCall(option) && option.name !== 'projection'),
      ...projection,
    ].map(({ name, value }) => `.${FIND_CALLS[name]}(${spell(value)})`),
    ...(finds ? ['.ToListAsync()'] : []),
  ];
  // A BsonDocument alone needs its type declared, or the driver's generic methods cannot tell
  // theirs.
  const declared = (name: string, code: string): string =>
    name !== 'options' && code.startsWith('new ')
      ? `${capitalized(name)}Definition<${typeName(owner)}>`
      : 'var';
  return [
    ...Array.from(variables, ([name, code]) => `${declared(name, code)} ${name} = ${code};`),
    `${chain(result, calls)};`,
  ].join('\n');
}

/** Under `w: 0` the server sends no counts, and the driver throws when they are read. */
function report(command: DriverCommand): string {
  const concern = asDocument(getField(listDriverOptions(command), 'writeConcern'));
  const kind = DRIVER_RESULTS[command.method];
  const isUnacknowledged =
    concern && wholeNumber(getField(concern, 'w')) === '0' && kind !== 'document';
  return isUnacknowledged
    ? 'Console.WriteLine($"acknowledged: {result.IsAcknowledged}");'
    : REPORTS[kind];
}

function program(
  request: CodeRequest,
  code: string,
  models: InferredModels | undefined,
  driver: CSharpDriver,
): string {
  const { database, collection, command } = request;
  const classes = models ? csharpDeclarations(models, 'attributes', driver) : '';
  const namespaces = [
    'System',
    ...(models ? ['System.Collections.Generic'] : []),
    'MongoDB.Bson',
    ...(models ? attributeNamespaces(classes) : []),
    'MongoDB.Driver',
    ...(code.includes('GeoJson.') ? ['MongoDB.Driver.GeoJsonObjectModel'] : []),
    ...(models ? ['MongoDB.Driver.Linq'] : []),
  ];
  return paragraphs(
    [
      `// dotnet add package MongoDB.Driver${driver === 2 ? ' --version 2.30.0' : ''}, set ${URI_VARIABLE}, then: dotnet run`,
      ...namespaces.map((name) => `using ${name};`),
    ].join('\n'),
    driver === 2 ? guidModeSetting(code + classes) : '',
    `var client = new MongoClient(Environment.GetEnvironmentVariable("${URI_VARIABLE}"));\nvar collection = client.GetDatabase(${quote(database)}).GetCollection<${typeName(models?.root)}>(${quote(collection)});`,
    code,
    report(command),
    classes,
  );
}

/** With models, fields are lambdas against their classes. */
export function csharpFor(models?: InferredModels, driver: CSharpDriver = 3): CodeLanguage {
  const forDriver = (code: string): string => (driver === 2 ? withBsonDecimals(code) : code);
  const statements = (request: CodeRequest): string => forDriver(snippet(request, models?.root));
  return {
    label: 'C#',
    value: (value) => forDriver(spell(value)),
    filter: (filter) => forDriver(filterCode(filter, models?.root)),
    configured: (options) => csharpFor(options.models, options.csharpDriver),
    snippet(request): string {
      const code = statements(request);
      return paragraphs(driver === 2 ? guidModeSetting(code) : '', code);
    },
    program: (request) => program(request, statements(request), models, driver),
  };
}
