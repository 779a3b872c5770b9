import { type BsonDocument, bsonDate, build } from '../bson';
import type { Span } from '../syntax/parse-error';
import { CallArguments, lookUp } from './arguments';
import { fieldsFrom, withFields } from './creations';
import { combineDefinitions, definitionMethod } from './definitions';
import { filterMethod } from './filters';
import { bsonMeaning, type Evaluated, type ExpressionMeaning } from './meaning';
import { readStages } from './operation';
import type { CSharpReader } from './reader';

const DAY = 86_400_000;
const DATE_STEPS: Readonly<Record<string, number>> = {
  AddDays: DAY,
  AddHours: DAY / 24,
  AddMinutes: 60_000,
  AddSeconds: 1000,
  AddMilliseconds: 1,
};
const UNCHANGING = ['ToList', 'ToArray', 'AsEnumerable', 'ToBsonDocument', 'ToUniversalTime'];

/** A method's name and its arguments. The span is the name's. */
export interface MethodCall extends Span {
  readonly name: string;
  readonly args: readonly Evaluated[];
}

export const takeArguments = (reader: CSharpReader, call: MethodCall): CallArguments =>
  new CallArguments(reader, call.name, call, call.args);

function builderCall(
  reader: CSharpReader,
  target: Extract<ExpressionMeaning, { kind: 'builder' | 'definition' }>,
  call: MethodCall,
): ExpressionMeaning | undefined {
  const { of, typed } = target;
  if (of === 'Filter') {
    const method = filterMethod(call.name, typed);
    return (
      method && {
        kind: 'filter',
        render: (within): BsonDocument =>
          takeArguments(reader, call).use((args) => method(args, within)),
      }
    );
  }
  if (of === 'Update' && call.name === 'Pipeline' && target.kind === 'builder')
    return {
      kind: 'definition',
      of,
      typed,
      value: takeArguments(reader, call).use((args) => readStages(reader, args.next('pipeline'))),
    };
  const method = definitionMethod(of, call.name, typed, target.kind === 'builder' && target.legacy);
  const earlier = target.kind === 'definition' ? target.value : undefined;
  if (!method || earlier?.type === 'array') return undefined;
  const part = reader.orUnfilled(() => takeArguments(reader, call).use(method));
  return {
    kind: 'definition',
    of,
    typed,
    value: earlier ? combineDefinitions(reader, of, [earlier, part]) : part,
  };
}

function valueCall(target: ExpressionMeaning, args: CallArguments): ExpressionMeaning | undefined {
  const { reader, callee } = args;
  const value = target.kind === 'bson' ? target.value : undefined;
  const step = lookUp(DATE_STEPS, callee);
  if (UNCHANGING.includes(callee)) return target;
  if (callee === 'Add' && target.kind === 'list')
    return { kind: 'list', items: [...target.items, args.next('item').meaning] };
  if (callee === 'Add' && value?.type === 'document')
    return withFields([
      ...value.fields,
      ...fieldsFrom(reader, args.count === 1 ? [args.next('element')] : args.rest()),
    ]);
  if (step && value?.type === 'date')
    return bsonMeaning(bsonDate(value.millis + BigInt(Math.round(args.number('value') * step))));
  const text =
    target.kind === 'guid'
      ? target.text.toLowerCase()
      : value?.type === 'objectId'
        ? value.hex
        : undefined;
  return callee === 'ToString' && text ? bsonMeaning(build(text)) : undefined;
}

/** A method of a builder, a definition or a value. */
export function methodCall(
  reader: CSharpReader,
  target: ExpressionMeaning,
  call: MethodCall,
): ExpressionMeaning {
  const unsupported = (): never =>
    reader.fail(`The method ${call.name} is not supported here.`, call);
  if (target.kind === 'builder' || target.kind === 'definition')
    return builderCall(reader, target, call) ?? unsupported();
  return takeArguments(reader, call).use((args) => valueCall(target, args) ?? unsupported());
}
