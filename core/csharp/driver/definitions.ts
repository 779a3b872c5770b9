import {
  asItems,
  type BsonDocument,
  type BsonValue,
  build,
  doc,
  documentFromFields,
  oneFieldDocument,
} from '../../bson';
import { fillForm } from '../../filter/form';
import type { CSharpUpdateArguments, UpdateOperator } from '../../update/operator-entry';
import { UPDATE_OPERATORS } from '../../update/operators';
import type { StoredShape } from '../classes/shapes';
import { readFindProjection } from '../linq/projections';
import { type CallArguments, lookUp } from '../values/arguments';
import type { BuilderKind, Evaluated } from '../values/meaning';
import type { CSharpReader } from '../values/reader';
import { serialize } from '../values/serialize';
import { elementCondition, type FieldCall, fieldCall } from './field-call';
import { combinedUpdates } from './rendering';

type Kind = Exclude<BuilderKind, 'Filter'>;
type Method = (call: FieldCall, legacy: boolean) => BsonDocument;

const change =
  (operator: string, operand: (call: FieldCall) => BsonValue): Method =>
  (call) =>
    oneFieldDocument(operator, oneFieldDocument(call.path, operand(call)));
const given = (call: FieldCall): BsonValue => call.element();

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
      $slice: slice && serialize(args.reader, slice),
      $position: position && serialize(args.reader, position),
      $sort: sort && readDefinition(args.reader, sort, 'Sort', call.item),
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

const removingWhere = ({ name }: UpdateOperator): Method => change(name, elementCondition);

const READERS: Readonly<Record<CSharpUpdateArguments, (operator: UpdateOperator) => Method>> = {
  value: ({ name, form }) => change(name, (call) => fillForm(form, [call.value()]) ?? build(null)),
  nothing: ({ name, end = 1 }) => change(name, () => build(end)),
  newName: ({ name }) => change(name, ({ args }) => serialize(args.reader, args.next('newName'))),
  dateType: ({ name }) =>
    change(name, ({ args }) => {
      const type = args.optional('type');
      return type ? doc({ $type: serialize(args.reader, type) }) : build(true);
    }),
  items: ({ name }) => change(name, given),
  condition: removingWhere,
  // The legacy builders take a query in place of the value.
  element: (operator) => (call, legacy) => {
    const isQuery = call.args.peek()?.meaning.kind === 'definition';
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

const textScore: Method = ({ path }) => oneFieldDocument(path, doc({ $meta: 'textScore' }));

const METHODS: Readonly<Record<Kind, Readonly<Record<string, Method>>>> = {
  Update: UPDATES,
  Sort: { Ascending: keyed(1), Descending: keyed(-1), MetaTextScore: textScore },
  Projection: {
    Include: keyed(1),
    Exclude: keyed(0),
    ElemMatch: (call) => oneFieldDocument(call.path, doc({ $elemMatch: elementCondition(call) })),
    Slice({ args, path }): BsonDocument {
      const numbers = args.rest().map((number) => serialize(args.reader, number));
      return oneFieldDocument(path, doc({ $slice: numbers.length > 1 ? numbers : numbers[0] }));
    },
    MetaTextScore: textScore,
  },
};

/** An update, a sort or a projection, however it is given. */
export function readDefinition(
  reader: CSharpReader,
  source: Evaluated,
  of: Kind,
  on: StoredShape,
): BsonDocument {
  const { meaning } = source;
  if (meaning.kind === 'stages' && meaning.isUpdate)
    reader.fail('A pipeline cannot be combined with other updates.', source);
  return reader.orUnfilled(() => {
    if (meaning.kind === 'lambda' && of === 'Projection')
      return readFindProjection(reader, source, on) ?? doc({});
    return meaning.kind === 'definition' && meaning.of === of
      ? meaning.render(on)
      : reader.asDocument(source, `${of === 'Update' ? 'An' : 'A'} ${of.toLowerCase()}`);
  });
}

export function combineDefinitions(
  reader: CSharpReader,
  of: Kind,
  parts: readonly BsonDocument[],
): BsonDocument {
  const all = parts.flatMap(({ fields }) => fields);
  // A key that is given again moves to the end.
  if (of !== 'Update')
    return documentFromFields(
      all.filter((field) => all.findLast(({ name }) => name === field.name) === field),
    );
  // Unfilled blanks and malformed parts are not merged, so that the user still sees them.
  const isChange = ({ fields }: BsonDocument): boolean =>
    fields.every(({ value }) => value.type === 'document');
  const changes = combinedUpdates(parts.filter(isChange), (path) =>
    reader.remark('hint', `${path} is changed twice. The driver sends only the later change.`),
  );
  return documentFromFields(
    [changes, ...parts.filter((part) => !isChange(part))].flatMap(({ fields }) => fields),
  );
}

/** Undefined for a method that is not supported. */
export function definitionMethod(
  of: Kind,
  name: string,
  legacy: boolean,
): ((args: CallArguments, on: StoredShape) => BsonDocument) | undefined {
  if (name === 'Combine')
    return (args, on) =>
      combineDefinitions(
        args.reader,
        of,
        args.rest().map((part) => readDefinition(args.reader, part, of, on)),
      );
  if (of === 'Projection' && name === 'Expression')
    return (args, on) => readDefinition(args.reader, args.next('expression'), of, on);
  if (of === 'Projection' && name === 'As') return () => doc({});
  const method = lookUp(METHODS[of], name);
  return method && ((args, on): BsonDocument => method(fieldCall(args, on), legacy));
}
