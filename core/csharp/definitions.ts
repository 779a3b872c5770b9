import {
  asItems,
  type BsonDocument,
  type BsonValue,
  build,
  doc,
  documentFromFields,
  oneFieldDocument,
} from '../bson';
import { fillForm } from '../filter/form';
import type { CSharpUpdateArguments, UpdateOperator } from '../update/operator-entry';
import { UPDATE_OPERATORS } from '../update/operators';
import { type CallArguments, lookUp } from './arguments';
import { elementCondition, type FieldCall, fieldCall } from './filters';
import type { BuilderKind, Evaluated } from './meaning';
import { PLACEHOLDER } from './meaning';
import type { CSharpReader } from './reader';
import { combinedUpdates } from './rendering';

type Kind = Exclude<BuilderKind, 'Filter'>;
type Method = (call: FieldCall, legacy: boolean) => BsonDocument;

const change =
  (operator: string, operand: (call: FieldCall) => BsonValue): Method =>
  (call) =>
    oneFieldDocument(operator, oneFieldDocument(call.path, operand(call)));
const given = (call: FieldCall): BsonValue => call.value();

/** The driver sends a list of one value without `$each`. */
const adding =
  ({ name: operator, takesPushOptions }: UpdateOperator): Method =>
  (call) => {
    const { args, path } = call;
    const $each = call.values();
    const [slice, position, sort] = takesPushOptions
      ? ['slice', 'position', 'sort'].map((name) => args.optional(name))
      : [];
    const options = doc({
      $slice: slice && args.reader.value(slice),
      $position: position && args.reader.value(position),
      $sort: sort && readDefinition(args.reader, sort, 'Sort'),
    });
    const only =
      asItems($each).length === 1 && options.fields.length === 0 ? asItems($each)[0] : undefined;
    return oneFieldDocument(
      operator,
      oneFieldDocument(
        path,
        only ?? documentFromFields([{ name: '$each', value: $each }, ...options.fields]),
      ),
    );
  };

const removingWhere = ({ name }: UpdateOperator): Method =>
  change(name, ({ args, fullPath }) => elementCondition(args, fullPath));

const READERS: Readonly<Record<CSharpUpdateArguments, (operator: UpdateOperator) => Method>> = {
  value: ({ name, form }) => change(name, (call) => fillForm(form, [call.value()]) ?? PLACEHOLDER),
  nothing: ({ name, end = 1 }) => change(name, () => build(end)),
  newName: ({ name }) => change(name, ({ args }) => args.reader.value(args.next('newName'))),
  dateType: ({ name }) =>
    change(name, ({ args }) => {
      const type = args.optional('type');
      return type ? doc({ $type: args.reader.value(type) }) : build(true);
    }),
  items: ({ name }) => change(name, given),
  condition: removingWhere,
  // The legacy builders take a query in place of the value.
  element: (operator) => (call, legacy) => {
    const isQuery = call.args.peek()?.meaning.kind === 'filter';
    return (isQuery ? removingWhere(operator) : change(operator.name, given))(call, legacy);
  },
  // The driver sends a list of one as $pull.
  list:
    ({ name }) =>
    (call, legacy) => {
      const values = call.values();
      const only = asItems(values).length === 1 && !legacy ? asItems(values)[0] : undefined;
      return oneFieldDocument(only ? '$pull' : name, oneFieldDocument(call.path, only ?? values));
    },
};

function listMethods(operator: UpdateOperator): [string, Method][] {
  if (!operator.csharp) return [];
  const { method, takes } = operator.csharp;
  const own: [string, Method] = [method, READERS[takes](operator)];
  return takes === 'items' ? [own, [`${method}Each`, adding(operator)]] : [own];
}

const UPDATES: Readonly<Record<string, Method>> = {
  ...Object.fromEntries(Object.values(UPDATE_OPERATORS).flatMap(listMethods)),
  // This is the legacy builders' name for PushEach.
  PushAll: adding(UPDATE_OPERATORS.push),
};

const keyed =
  (value: number): Method =>
  ({ path }) =>
    oneFieldDocument(path, build(value));

const METHODS: Readonly<Record<Kind, Readonly<Record<string, Method>>>> = {
  Update: UPDATES,
  Sort: { Ascending: keyed(1), Descending: keyed(-1) },
  Projection: { Include: keyed(1), Exclude: keyed(0) },
};

/** An update, a sort or a projection, however it is given. */
export function readDefinition(reader: CSharpReader, source: Evaluated, of: Kind): BsonDocument {
  const { meaning } = source;
  const isOwn = meaning.kind === 'definition' && meaning.of === of;
  if (isOwn && meaning.value.type === 'array')
    reader.fail('A pipeline cannot be combined with other updates.', source);
  return isOwn && meaning.value.type === 'document'
    ? meaning.value
    : reader.asDocument(source, `${of === 'Update' ? 'An' : 'A'} ${of.toLowerCase()}`);
}

export function combineDefinitions(
  reader: CSharpReader,
  of: Kind,
  parts: readonly BsonDocument[],
): BsonDocument {
  if (of !== 'Update')
    return documentFromFields([
      ...new Map(
        parts.flatMap(({ fields }) => fields).map((field) => [field.name, field]),
      ).values(),
    ]);
  // Unfilled blanks and malformed parts are not merged, so that the user still sees them.
  const isChange = ({ fields }: BsonDocument): boolean =>
    fields.every(({ value }) => value.type === 'document');
  const changes = combinedUpdates(parts.filter(isChange), (path) =>
    reader.notes.add(`${path} is changed twice. The driver sends only the later change.`),
  );
  return documentFromFields(
    [changes, ...parts.filter((part) => !isChange(part))].flatMap(({ fields }) => fields),
  );
}

/** Undefined for a method that is not supported. */
export function definitionMethod(
  of: Kind,
  name: string,
  typed: boolean,
  legacy: boolean,
): ((args: CallArguments) => BsonDocument) | undefined {
  if (name === 'Combine')
    return (args) =>
      combineDefinitions(
        args.reader,
        of,
        args
          .rest()
          .map((part) => args.reader.orUnfilled(() => readDefinition(args.reader, part, of))),
      );
  const method = lookUp(METHODS[of], name);
  return method && ((args): BsonDocument => method(fieldCall(args, '', typed), legacy));
}
