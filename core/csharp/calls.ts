import { type BsonDocument, bsonDate, build } from '../bson';
import type { Span } from '../syntax/parse-error';
import { Arguments, entryOf } from './arguments';
import { fieldsFrom, withFields } from './creations';
import { combined, definitionMethod } from './definitions';
import { filterMethod } from './filters';
import { bsonMeaning, type Given, type Meaning } from './meaning';
import { stagesOf } from './operation';
import type { Reader } from './reader';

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
  readonly args: readonly Given[];
}

export const argumentsOf = (reader: Reader, call: MethodCall): Arguments =>
  new Arguments(reader, call.name, call, call.args);

function builderCall(
  reader: Reader,
  target: Extract<Meaning, { kind: 'builder' | 'definition' }>,
  call: MethodCall,
): Meaning | undefined {
  const { of, typed } = target;
  if (of === 'Filter') {
    const method = filterMethod(call.name, typed);
    return (
      method && {
        kind: 'filter',
        render: (within): BsonDocument =>
          argumentsOf(reader, call).use((args) => method(args, within)),
      }
    );
  }
  if (of === 'Update' && call.name === 'Pipeline' && target.kind === 'builder')
    return {
      kind: 'definition',
      of,
      typed,
      value: argumentsOf(reader, call).use((args) => stagesOf(reader, args.next('pipeline'))),
    };
  const method = definitionMethod(of, call.name, typed, target.kind === 'builder' && target.legacy);
  const earlier = target.kind === 'definition' ? target.value : undefined;
  if (!method || earlier?.type === 'array') return undefined;
  const part = reader.orUnfilled(() => argumentsOf(reader, call).use(method));
  return {
    kind: 'definition',
    of,
    typed,
    value: earlier ? combined(reader, of, [earlier, part]) : part,
  };
}

function valueCall(target: Meaning, args: Arguments): Meaning | undefined {
  const { reader, callee } = args;
  const value = target.kind === 'bson' ? target.value : undefined;
  const step = entryOf(DATE_STEPS, callee);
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
export function methodCall(reader: Reader, target: Meaning, call: MethodCall): Meaning {
  const unsupported = (): never =>
    reader.fail(`The method ${call.name} is not supported here.`, call);
  if (target.kind === 'builder' || target.kind === 'definition')
    return builderCall(reader, target, call) ?? unsupported();
  return argumentsOf(reader, call).use((args) => valueCall(target, args) ?? unsupported());
}
