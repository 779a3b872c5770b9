/** Methods and properties of values that are known. Undefined means that Docent cannot work the result out. */
import { type BsonDocument, bsonDate, getField } from '../../bson';
import { type CallArguments, lookUp } from './arguments';
import { fieldsFrom, replaceFields, withFields } from './creations';
import { bsonMeaning, type Evaluated, type ExpressionMeaning, heldValue, isNull } from './meaning';
import { areEqual, distinctItems, shiftDate } from './operators';
import type { CSharpReader } from './reader';
import { serialize } from './serialize';
import { MILLIS_PER_UNIT, plainText } from './statics';

type Result = ExpressionMeaning | undefined;

const isList = (given: Evaluated): boolean =>
  given.meaning.kind === 'list' ||
  given.meaning.kind === 'dictionary' ||
  heldValue(given)?.type === 'array';

const TEXT_METHODS: Readonly<
  Record<string, (text: string, args: CallArguments) => string | boolean | string[]>
> = {
  ToLower: (text) => text.toLowerCase(),
  ToLowerInvariant: (text) => text.toLowerCase(),
  ToUpper: (text) =>
    [...text]
      .map((letter) =>
        letter.toUpperCase().length === letter.length ? letter.toUpperCase() : letter,
      )
      .join(''),
  ToUpperInvariant: (text, args) => TEXT_METHODS.ToUpper?.(text, args) ?? text,
  Trim: (text) => text.trim(),
  Contains: (text, args) => text.includes(args.text('value')),
  StartsWith: (text, args) => text.startsWith(args.text('value')),
  EndsWith: (text, args) => text.endsWith(args.text('value')),
  Replace: (text, args) => text.split(args.text('oldValue')).join(args.text('newValue')),
  Split: (text, args) => text.split(args.text('separator')),
};

function call(args: CallArguments, lambda: Evaluated, ...values: Evaluated[]): Evaluated {
  const { meaning } = lambda;
  return meaning.kind === 'lambda'
    ? meaning.context.invoke(meaning.node, values)
    : args.reader.wrong(lambda, 'A lambda');
}

function matching(items: readonly Evaluated[], args: CallArguments): readonly Evaluated[] {
  const test = args.optional('predicate');
  return test ? items.filter((item) => args.reader.asBoolean(call(args, test, item))) : items;
}

const LIST_METHODS: Readonly<
  Record<string, (items: readonly Evaluated[], args: CallArguments) => Result>
> = {
  Any: (items, args) => bsonMeaning(matching(items, args).length > 0),
  Count: (items, args) => bsonMeaning(matching(items, args).length),
  First: (items, args) => matching(items, args)[0]?.meaning,
  Where: (items, args) => ({ kind: 'list', items: matching(items, args) }),
  Concat: (items, args) => ({
    kind: 'list',
    items: [...items, ...args.reader.asItems(args.next('second'))],
  }),
  Append: (items, args) => ({ kind: 'list', items: [...items, args.next('element')] }),
  Distinct: (items) => ({ kind: 'list', items: distinctItems(items) }),
  Select(items, args): Result {
    const selector = args.next('selector');
    const count = selector.meaning.kind === 'lambda' ? selector.meaning.node.parameters.length : 0;
    return count === 1
      ? { kind: 'list', items: items.map((item) => call(args, selector, item)) }
      : undefined;
  },
  Contains(items, args): Result {
    const wanted = args.next('value');
    args.reader.require(wanted, ...items);
    return bsonMeaning(items.some((item) => areEqual(item, wanted)));
  },
  Aggregate(items, args): Result {
    const [first, ...rest] = args.count > 1 ? [args.next('seed'), ...items] : items;
    const join = args.next('func');
    return first && rest.reduce((all, item) => call(args, join, all, item), first).meaning;
  },
};

/** These leave a value as it is, so a blank can pass through them. */
export const UNCHANGING =
  /^(To(List|Array|HashSet)|As(Enumerable|ReadOnly)|Cast|ConfigureAwait|GetAwaiter|GetResult)$/;

/** Whether the method is one that Docent can work out once its receiver is filled in. */
export const isValueMethod = (name: string, isTyped: boolean): boolean =>
  lookUp(TEXT_METHODS, name) !== undefined ||
  /^(Any|Count|Equals|ToString|GetValueOrDefault)$/.test(name) ||
  (isTyped &&
    (lookUp(LIST_METHODS, name) ?? lookUp(MILLIS_PER_UNIT, name.replace(/^Add/, ''))) !==
      undefined);

export function callValueMethod(target: Evaluated, args: CallArguments): Result {
  const { reader, callee } = args;
  const { meaning } = target;
  const value = heldValue(target);
  if (callee === 'ToHashSet' && isList(target))
    return { kind: 'list', items: distinctItems(reader.asItems(target)) };
  if (UNCHANGING.test(callee) || (callee === 'ToUniversalTime' && value?.type === 'date'))
    return meaning;
  reader.require(target);
  if (callee === 'ToBsonDocument' && meaning.kind !== 'definition')
    return bsonMeaning(serialize(reader, target, { isRoot: true }));
  if (callee === 'GetValueOrDefault' && !isList(target)) {
    const fallback = args.optional('defaultValue');
    return isNull(target) ? fallback?.meaning : meaning;
  }
  if (callee === 'ToString' || callee === 'Equals') {
    const other = callee === 'Equals' ? args.next('value') : undefined;
    if (other) reader.require(other);
    const result = other ? areEqual(target, other) : plainText(reader, target);
    return result === undefined ? undefined : bsonMeaning(result);
  }
  const unit = lookUp(MILLIS_PER_UNIT, callee.replace(/^Add/, ''));
  if (unit) return shiftDate(meaning, args.number('value') * unit);
  const onText =
    value?.type === 'string' ? lookUp(TEXT_METHODS, callee)?.(value.value, args) : undefined;
  if (onText !== undefined) return bsonMeaning(onText);
  return (
    changeValue(target, args) ??
    (isList(target) ? lookUp(LIST_METHODS, callee)?.(reader.asItems(target), args) : undefined)
  );
}

function changeDocument({ fields }: BsonDocument, args: CallArguments): Result {
  const { reader, callee } = args;
  if (callee === 'Remove') {
    const removed = args.text('name');
    return withFields(fields.filter(({ name }) => name !== removed));
  }
  if (!/^(Add|AddRange|Set|Merge)$/.test(callee)) return undefined;
  const added = fieldsFrom(
    reader,
    args.count === 1 || callee === 'Merge' ? [args.next('element')] : args.rest(),
  );
  if (callee.startsWith('Add')) return withFields([...fields, ...added]);
  const overwrites =
    callee === 'Set' ||
    (args.count > 0 && reader.asBoolean(args.next('overwriteExistingElements')));
  return withFields(
    replaceFields(
      fields,
      added.filter((field) => overwrites || !fields.some(({ name }) => name === field.name)),
    ),
  );
}

/** The methods that change the list, dictionary or document that they are called on. */
export const CHANGING =
  /^(Add|AddRange|Insert\w*|Remove\w*|Clear|Set|SetElement|Merge|Sort|Reverse|TryAdd|(Union|Intersect|Except|SymmetricExcept)With|Pop|Dequeue|Push|Enqueue)$/;

/** The value that a list, a dictionary or a document has after a call that changes it. */
export function changeValue(target: Evaluated, args: CallArguments): Result {
  const { reader, callee } = args;
  const { meaning } = target;
  const value = heldValue(target);
  if (value?.type === 'document') return changeDocument(value, args);
  if (meaning.kind === 'dictionary') {
    if (callee !== 'Add' && callee !== 'Set') return undefined;
    const entry = [args.next('key'), args.next('value')] as const;
    const at = meaning.entries.findIndex(([key]) => areEqual(key, entry[0]));
    return {
      kind: 'dictionary',
      entries: at < 0 ? [...meaning.entries, entry] : meaning.entries.with(at, entry),
    };
  }
  if (!isList(target)) return undefined;
  const items = reader.asItems(target);
  if (callee === 'Add') return { kind: 'list', items: [...items, args.next('item')] };
  if (callee === 'AddRange')
    return { kind: 'list', items: [...items, ...reader.asItems(args.next('collection'))] };
  if (callee === 'Insert' || callee === 'Set')
    return {
      kind: 'list',
      items: items.toSpliced(args.number('index'), callee === 'Set' ? 1 : 0, args.next('item')),
    };
  return callee === 'Clear' ? { kind: 'list', items: [] } : undefined;
}

export function readProperty(reader: CSharpReader, target: Evaluated, name: string): Result {
  const { meaning } = target;
  const value = heldValue(target);
  reader.require(target);
  if (meaning.kind === 'object') return meaning.members.get(name)?.().meaning;
  if (name === 'HasValue') return bsonMeaning(!isNull(target));
  if (name === 'Value' || /^As[A-Z]/.test(name)) return meaning;
  if (name === 'ElementCount' && value?.type === 'document')
    return bsonMeaning(value.fields.length);
  if (name === 'Length' && value?.type === 'string') return bsonMeaning(value.value.length);
  if (/^(Count|Length)$/.test(name) && isList(target))
    return bsonMeaning(reader.asItems(target).length);
  if (meaning.kind === 'dictionary' && /^(Keys|Values)$/.test(name))
    return { kind: 'list', items: meaning.entries.map((entry) => entry[name === 'Keys' ? 0 : 1]) };
  const day = BigInt(MILLIS_PER_UNIT.Days);
  if (name === 'Date' && value?.type === 'date')
    return bsonMeaning(bsonDate(value.millis - (((value.millis % day) + day) % day)));
  // An item of a list that the user typed stands for an object, so its fields are its members.
  const field = value?.type === 'document' ? getField(value, name) : undefined;
  return field && bsonMeaning(field);
}

export function readElement(reader: CSharpReader, target: Evaluated, index: Evaluated): Result {
  const { meaning } = target;
  const value = heldValue(target);
  reader.require(target, index);
  if (meaning.kind === 'dictionary')
    return meaning.entries.find(([key]) => areEqual(key, index))?.[1].meaning;
  if (isList(target)) return reader.asItems(target)[reader.asNumber(index)]?.meaning;
  const field =
    value?.type === 'document' && heldValue(index)?.type === 'string'
      ? getField(value, reader.asText(index))
      : undefined;
  return field && bsonMeaning(field);
}
