/** Builds the filter that looks for one value in every field of a sample. */
import {
  type BsonDocument,
  type BsonType,
  type BsonValue,
  bsonArray,
  bsonDate,
  type DottedPath,
  decimalFromString,
  doc,
  doubleFromString,
  isPlainName,
} from '../bson';
import { type DisplaySettings, formatDate, parseDate } from '../display';
import { DocentError, rethrowUnless } from '../errors';
import { typedReadings } from './ids';
import { flattenFields, type SampledField } from './sampled-fields';

export interface FieldSearch {
  /** Undefined when no sampled field can hold the value. */
  readonly filter: BsonDocument | undefined;
  readonly covered: readonly DottedPath[];
  /** The fields whose types cannot hold the value. */
  readonly skipped: readonly DottedPath[];
}

const DAY_AND_A_HALF = 129_600_000n;

const isScalar = (type: BsonType): boolean => type !== 'document' && type !== 'array';

/** The pattern that matches exactly this text. */
export const escapePattern = (text: string): string =>
  text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('\0', '\\x00');

function ifValid(read: () => BsonValue): BsonValue[] {
  try {
    return [read()];
  } catch (error) {
    rethrowUnless(error, DocentError);
    return [];
  }
}

/** A day without a time matches the whole day. */
function onDate(text: string, display: DisplaySettings): BsonValue {
  const start = parseDate(text, display);
  if (text.includes(':')) return bsonDate(start);
  // Where the clocks change, a day is not 24 hours long, so its end is found by the next day's date.
  const tomorrow = formatDate(start + DAY_AND_A_HALF, { ...display, dateFormat: 'readable' });
  return doc({ $gte: bsonDate(start), $lt: bsonDate(parseDate(tomorrow.slice(0, 10), display)) });
}

function conditionsOn(field: SampledField, text: string, display: DisplaySettings): BsonValue[] {
  const types = [...field.types, ...field.elementTypes];
  const isFraction = /^-?\d+\.\d+$/.test(text);
  const when = (applies: boolean, read: () => BsonValue): BsonValue[] =>
    applies ? ifValid(read) : [];
  return [
    ...when(types.includes('string'), () => ({
      type: 'regex',
      pattern: escapePattern(text),
      flags: 'i',
    })),
    ...typedReadings(text, { types, values: field.values }, display.uuidOrder),
    // The Double 7.1 does not equal the Decimal128 7.1, so each type is asked for by itself.
    ...when(isFraction && types.includes('double'), () => doubleFromString(text)),
    ...when(isFraction && types.includes('decimal128'), () => decimalFromString(text)),
    ...when(types.includes('date') && /^\d+([-/.])\d+\1\d+/.test(text), () =>
      onDate(text, display),
    ),
    ...when(types.includes('boolean') && /^(true|false)$/.test(text), () => ({
      type: 'boolean',
      value: text === 'true',
    })),
  ];
}

/** Text is found inside strings, in any case. Other types must equal the value. */
export function searchAllFields(
  typed: string,
  fields: readonly SampledField[],
  display: DisplaySettings,
): FieldSearch {
  const text = typed.trim();
  const searched = flattenFields(fields)
    .filter(
      ({ name, path, types, elementTypes }) =>
        (isPlainName(name) || path.endsWith('.$id')) && [...types, ...elementTypes].some(isScalar),
    )
    .map((field) => ({
      path: field.path,
      conditions: text ? conditionsOn(field, text, display) : [],
    }));
  const clauses = searched.flatMap(({ path, conditions }) =>
    conditions.map((condition) => doc({ [path]: condition })),
  );
  const paths = (areCovered: boolean): DottedPath[] =>
    searched
      .filter(({ conditions }) => conditions.length > 0 === areCovered)
      .map(({ path }) => path);
  return {
    filter: clauses.length > 1 ? doc({ $or: bsonArray(clauses) }) : clauses[0],
    covered: paths(true),
    skipped: paths(false),
  };
}
