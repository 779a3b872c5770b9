import type { BsonDocument } from '../../bson';
import type { StoredShape } from '../classes/shapes';
import { sourceText } from '../syntax/tree';
import { type CallArguments, lookUp } from '../values/arguments';
import { type CSharpOperation, type Evaluated, isNull, isUnfilled } from '../values/meaning';
import type { CSharpReader } from '../values/reader';
import { serialize } from '../values/serialize';
import { readDefinition } from './definitions';

export const readArrayFilters = (reader: CSharpReader, given: Evaluated): BsonDocument[] =>
  reader
    .asItems(given)
    .map((item) =>
      item.meaning.kind === 'arrayFilter'
        ? item.meaning.value
        : reader.orUnfilled(() => reader.asDocument(item, 'An array filter')),
    );

type Setting = (reader: CSharpReader, given: Evaluated, on: StoredShape) => CSharpOperation;

const SETTINGS: Readonly<Record<string, Setting>> = {
  ArrayFilters: (reader, given) => ({ arrayFilters: readArrayFilters(reader, given) }),
  IsUpsert: (reader, given) => ({ upsert: reader.asBoolean(given) }),
  AllowDiskUse: (reader, given) => ({ allowDiskUse: reader.asBoolean(given) }),
  ReturnDocument: (reader, given) => ({
    returnDocument: reader.asText(given).toLowerCase() === 'after' ? 'after' : 'before',
  }),
  Sort: (reader, given, on) => ({ sort: readDefinition(reader, given, 'Sort', on) }),
  Projection(reader, given, on): CSharpOperation {
    const projection = readDefinition(reader, given, 'Projection', on);
    return { projection: projection.fields.length > 0 ? projection : undefined };
  },
  Collation: (reader, given) => ({ collation: reader.asDocument(given) }),
  Hint: (reader, given) => ({ hint: serialize(reader, given) }),
  Skip: (reader, given) => ({ skip: reader.asNumber(given) }),
  Limit: (reader, given) => ({ limit: reader.asNumber(given) }),
  MaxTime: (reader, given) => ({
    maxTimeMS:
      given.meaning.kind === 'timeSpan' ? Math.ceil(given.meaning.millis) : reader.asNumber(given),
  }),
};

/** These change how the work is done or reported, but not which documents it concerns. */
const UNSHOWN =
  /^(BatchSize|Comment|BypassDocumentValidation|IsOrdered|NoCursorTimeout|CursorType|AllowPartialResults|MaxAwaitTime|Timeout|UseCursor)$/;

/** One option. Null takes it back. Until its blank is filled, it is left out. */
export function readSetting(
  reader: CSharpReader,
  name: string,
  given: Evaluated,
  on: StoredShape,
): CSharpOperation {
  const setting =
    lookUp(SETTINGS, name) ?? reader.fail(`The option ${name} is not supported.`, given);
  if (isNull(given)) return { [name.toLowerCase()]: undefined };
  return reader.unlessUnfilled(
    () => setting(reader, given, on),
    () => ({}),
  );
}

export function readOptions(
  reader: CSharpReader,
  given: Evaluated | undefined,
  on: StoredShape,
): CSharpOperation {
  if (!given) return {};
  if (isUnfilled(given)) {
    reader.assume(`${sourceText(given)} comes from elsewhere, and is taken to set no options.`);
    const assigned = given.meaning.kind === 'blank' ? given.meaning.members : undefined;
    return assigned ? readMembers(reader, assigned, on) : {};
  }
  return given.meaning.kind === 'object'
    ? readMembers(reader, given.meaning.members, on)
    : reader.wrong(given, 'An options object');
}

function readMembers(
  reader: CSharpReader,
  members: ReadonlyMap<string, () => Evaluated>,
  on: StoredShape,
): CSharpOperation {
  const settings = [...members].map(([name, member]) => {
    if (!UNSHOWN.test(name)) return readSetting(reader, name, member(), on);
    reader.remark('note', `The option ${name} is not shown.`);
    return {};
  });
  return Object.assign({}, ...settings);
}

export const SESSION = /session(handle)?\b|^s\b/i;
export const CANCELLATION = /cancel|token|aborted|^_?cts?\b/i;

/** An argument's name decides, or else its declared type, or else how it is spelled. */
function isPlumbing(given: Evaluated, type: RegExp, spelling: RegExp): boolean {
  const { meaning, name } = given;
  if (name !== undefined || meaning.kind !== 'blank') return spelling.test(name ?? '');
  return meaning.type
    ? type.test(meaning.type.name)
    : spelling.test(`${sourceText(given)} ${meaning.name}`);
}

/** Takes out the session before the `required` arguments, and the cancellation token after them. */
export function dropPlumbing(args: CallArguments, required: number): void {
  const isToken = (given: Evaluated): boolean =>
    isPlumbing(given, /^CancellationToken$/, CANCELLATION);
  const all = args.copy().all();
  const extra = all
    .slice(required)
    .filter((given) => isToken(given) || (isNull(given) && given === all.at(-1)));
  const [first] = all;
  const hasSession =
    first && all.length - extra.length > required && isPlumbing(first, /^I?ClientSession/, SESSION);
  args.drop(
    (given) => (hasSession && given === first) || given.name === 'session' || extra.includes(given),
  );
}
