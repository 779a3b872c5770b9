/** Turns what an expression stands for into what the driver sends for it. */
import {
  asString,
  BSON_NULL,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  bsonDate,
  bsonDocument,
  build,
  concatPaths,
  type DottedPath,
  doc,
  documentFromFields,
  objectIdFromHex,
  TYPE_LABELS,
  valuesEqual,
} from '../../bson';
import { DocentError } from '../../errors';
import type { MappedMember } from '../classes/class-maps';
import { enumText } from '../classes/enums';
import {
  BSON_SHAPE,
  isValueType,
  type ShapeForm,
  type StoredShape,
  scalarShape,
  shapeName,
} from '../classes/shapes';
import { namedType, sourceText } from '../syntax/tree';
import { lastName } from '../syntax/walk';
import { writtenDiscriminator } from './discriminators';
import {
  bsonMeaning,
  type Evaluated,
  type ExpressionMeaning,
  isCharacter,
  isNull,
  isUnfilled,
  type MeaningForm,
  placed,
} from './meaning';
import {
  assumeUnseen,
  itemShape,
  readClassMap,
  requireMember,
  sampledType,
  usualElement,
} from './members';
import { castNumber, numberLiteral } from './numbers';
import type { CSharpReader } from './reader';
import { NUMBER_NAMES, storeEnum, storeScalar } from './scalars';

/** Where a value goes. Without a shape, it is stored in the way of its own type. */
export interface ValuePlace {
  readonly shape?: StoredShape;
  readonly path?: DottedPath;
  /** The field was named by a string, so the compiler has not converted the value to its type. */
  readonly byName?: boolean;
  /** A whole document, whose `_id` comes first. */
  readonly isRoot?: boolean;
}

const EMPTY_GUID: ExpressionMeaning = {
  kind: 'guid',
  text: '00000000-0000-0000-0000-000000000000',
};
const FIRST_DAY = -62_135_596_800_000n;

const DEFAULTS = new Map<string, ExpressionMeaning>(
  Object.entries({
    bool: bsonMeaning(false),
    char: bsonMeaning('\0'),
    Guid: EMPTY_GUID,
    ObjectId: bsonMeaning(objectIdFromHex('0'.repeat(24))),
    Decimal128: bsonMeaning(numberLiteral('0m')),
    DateTime: bsonMeaning(bsonDate(FIRST_DAY)),
    DateOnly: bsonMeaning(bsonDate(FIRST_DAY)),
    DateTimeOffset: { kind: 'dateTimeOffset', millis: FIRST_DAY, offsetMinutes: 0 },
    TimeSpan: { kind: 'timeSpan', millis: 0 },
  }),
);

/** What `default` is for a type. */
export function defaultMeaning(shape: StoredShape): ExpressionMeaning {
  if (shape.nullable || !isValueType(shape)) return bsonMeaning(null);
  if (shape.kind === 'enum') return { kind: 'enum', declaration: shape.declaration, value: 0n };
  if (shape.kind !== 'scalar')
    return { kind: 'object', type: namedType(shapeName(shape)), members: new Map() };
  return DEFAULTS.get(shape.type) ?? bsonMeaning(castNumber(build(0), shape.type));
}

/** The shape that a value has by its own type. */
function ownShape(reader: CSharpReader, meaning: ExpressionMeaning): StoredShape {
  const type = { guid: 'Guid', timeSpan: 'TimeSpan', dateTimeOffset: 'DateTimeOffset' }[
    meaning.kind as string
  ];
  if (type) return reader.classes.shape(namedType(type));
  if (isCharacter(meaning)) return scalarShape('char');
  return meaning.kind === 'enum' ? { kind: 'enum', declaration: meaning.declaration } : BSON_SHAPE;
}

/** Driver 2.x sends a decimal as a string, unless a class or a `BsonValue` says otherwise. */
export function ownSerializer(
  reader: CSharpReader,
  meaning: ExpressionMeaning,
): StoredShape | undefined {
  if (meaning.kind === 'list') {
    const item = meaning.items.map((each) => ownSerializer(reader, each.meaning)).find(Boolean);
    return item && { kind: 'list', item };
  }
  const isDecimal =
    meaning.kind === 'bson' && meaning.value.type === 'decimal128' && !meaning.wrapped;
  return isDecimal && reader.options.driver === 2
    ? reader.classes.shape(namedType('decimal'))
    : undefined;
}

/** The type that a property of an unseen class must have for the sample to look as it does. */
function storeBySample(
  reader: CSharpReader,
  meaning: ExpressionMeaning,
  shape: ShapeForm<'unseen'>,
  byName: boolean,
): BsonValue | undefined {
  const type = sampledType(reader, shape);
  const value = meaning.kind === 'bson' ? meaning.value : undefined;
  if (meaning.kind === 'enum' && !byName) {
    assumeUnseen(reader, shape.name);
    return type === 'string' ? build(enumText(meaning.declaration, meaning.value)) : undefined;
  }
  if (type === 'string' && isCharacter(meaning)) return value;
  if (!type || type === 'string') {
    const own = ownSerializer(reader, meaning);
    if (own?.kind === 'scalar') return storeScalar(reader, meaning, own, {});
  }
  if (!value || !type || byName) return undefined;
  if (value.type === 'int32' && NUMBER_NAMES[type]) return castNumber(value, NUMBER_NAMES[type]);
  if (value.type === 'string' && type === 'objectId' && /^[\da-f]{24}$/i.test(value.value)) {
    reader.assume(
      `${shape.path} holds ObjectIds, so the string is taken to be sent as one, as BsonRepresentation does.`,
    );
    return objectIdFromHex(value.value);
  }
  if (type !== value.type && type !== 'array' && !(NUMBER_NAMES[type] && NUMBER_NAMES[value.type]))
    reader.remark(
      'hint',
      `${shape.path} is ${TYPE_LABELS[type]} in the sample, but gets ${TYPE_LABELS[value.type]} unless its class converts the value.`,
    );
  return undefined;
}

export function serialize(
  reader: CSharpReader,
  given: Evaluated,
  place: ValuePlace = {},
): BsonValue {
  const { meaning } = given;
  const { shape, path } = place;
  // Inside an array's condition, only the shape knows the whole path.
  const used = shape?.kind === 'unseen' && !path?.includes('$') ? shape.path : path;
  if (isUnfilled(given)) {
    const type =
      shape && shape.kind !== 'unseen' && shape.kind !== 'bson' ? shapeName(shape) : undefined;
    return reader.placeholder(reader.ask(given, { path: used, type }));
  }
  // The blank was listed when its value was put in, before its field was known.
  const blank = reader.blanks.get(sourceText(given));
  if (blank) reader.ask(placed(given, { kind: 'blank', name: blank.name }), { path: used });
  if (isNull(given)) return BSON_NULL;
  if (shape?.kind === 'custom')
    reader.assume(
      `Docent cannot follow ${shape.serializer}, so ${path ?? 'the value'} is taken to be stored in the usual way.`,
    );
  return reader.at(
    given,
    () =>
      storeAs(reader, given, place) ??
      storeAs(reader, given, { ...place, shape: ownShape(reader, meaning) }) ??
      reader.wrong(given, 'A value'),
  );
}

function storeAs(reader: CSharpReader, given: Evaluated, place: ValuePlace): BsonValue | undefined {
  const { meaning } = given;
  const { shape = ownShape(reader, meaning), path, byName = false } = place;
  if (meaning.kind === 'object') return storeObject(reader, given, meaning, place);
  if (meaning.kind === 'dictionary') return storeDictionary(reader, meaning, place);
  if (meaning.kind === 'list' || (meaning.kind === 'bson' && meaning.value.type === 'array')) {
    const items = reader
      .asItems(given)
      .map((item) => serialize(reader, item, { path, byName, shape: itemShape(shape) }));
    return bsonArray(items);
  }
  // A single value that is compared with an array is stored like its elements.
  if (shape.kind === 'list') return storeAs(reader, given, { ...place, shape: shape.item });
  if (shape.kind === 'scalar') return storeScalar(reader, meaning, shape, place);
  if (shape.kind === 'enum') return storeEnum(meaning, shape);
  if (shape.kind === 'unseen')
    return meaning.kind === 'guid'
      ? serialize(reader, given, { path: shape.path ?? path })
      : storeBySample(reader, meaning, shape, byName);
  if (meaning.kind !== 'bson') return undefined;
  if (shape.kind === 'object' && /^(decimal128|document)$/.test(meaning.value.type))
    reader.assume(
      `${path} is declared as object. The _t and _v that the driver may wrap its value in are not shown.`,
    );
  return meaning.value;
}

function storeDictionary(
  reader: CSharpReader,
  { entries }: MeaningForm<'dictionary'>,
  { shape, path }: ValuePlace,
): BsonValue {
  const known = shape?.kind === 'dictionary' ? shape : undefined;
  const pairs = entries.map(([key, value]) => {
    return [
      serialize(reader, key, { shape: known?.key }),
      serialize(reader, value, { shape: known?.value, path }),
    ] as const;
  });
  if (known?.representation === 'ArrayOfArrays') return build(pairs);
  if (known?.representation === 'ArrayOfDocuments')
    return bsonArray(pairs.map(([k, v]) => doc({ k, v })));
  reader.require(...entries.map(([key]) => key));
  return bsonDocument(
    pairs.map(([key, value]) => {
      const name = asString(key);
      if (name !== undefined) return [name, value];
      throw new DocentError(
        'bad-value',
        'A dictionary that is stored as a document needs keys that are stored as strings, so the driver throws.',
      );
    }),
  );
}

function isOmitted(
  reader: CSharpReader,
  member: MappedMember,
  given: Evaluated,
  value: BsonValue,
): boolean {
  if (member.ignoredIf !== 'default') return member.ignoredIf === 'null' && isNull(given);
  const stated = member.defaultValue;
  const usual = stated ? statedDefault(stated) : defaultMeaning(member.shape);
  if (!usual)
    reader.assume(`${member.name} is taken to differ from its default value, so it is sent.`);
  return (
    usual !== undefined &&
    valuesEqual(value, serialize(reader, placed(given, usual), { shape: member.shape }))
  );
}

function statedDefault(
  node: NonNullable<MappedMember['defaultValue']>,
): ExpressionMeaning | undefined {
  if (node.kind === 'string') return bsonMeaning(node.text);
  if (node.kind === 'number') return bsonMeaning(numberLiteral(node.text));
  const literal = new Map([
    ['true', true],
    ['false', false],
    ['null', null],
  ]).get(lastName(node) ?? '');
  return literal === undefined ? undefined : bsonMeaning(literal);
}

function storeObject(
  reader: CSharpReader,
  given: Evaluated,
  { type, members }: MeaningForm<'object'>,
  place: ValuePlace,
): BsonDocument {
  const { shape: nominal, path = '' } = place;
  const actual = reader.classes.shape(type);
  const store = (value: Evaluated, element: string, shape: StoredShape | undefined): BsonField => ({
    name: element,
    value: serialize(reader, value, { shape, path: concatPaths(path, element) }),
  });
  const storeUnseen = (owner: StoredShape, names: readonly string[]): BsonField[] =>
    [...members]
      .filter(([name]) => names.includes(name))
      .map(([name, value]) => {
        const { element, shape } = requireMember(reader, owner, name, given);
        return store(value(), element, shape);
      });
  if (type.name === '')
    return documentFromFields(
      [...members].map(([name, read]) => {
        const value = read();
        return store(value, usualElement(reader, name), ownSerializer(reader, value.meaning));
      }),
    );
  if (actual.kind !== 'class') {
    reader.assume(
      `Only the properties of ${type.name} that the code sets are shown. The driver also sends the others, in the order of the class.`,
    );
    const at = nominal?.kind === 'unseen' ? nominal.path : path;
    return documentFromFields(
      storeUnseen({ kind: 'unseen', name: type.name, path: at }, [...members.keys()]),
    );
  }
  const map = readClassMap(reader, actual);
  if (map.unseenBase)
    reader.assume(
      `Only the properties of ${map.unseenBase} that the code sets are shown. The driver also sends the others.`,
    );
  for (const { methods } of reader.classes.library.lineage(actual.declaration))
    for (const { name } of methods)
      if (name.startsWith('ShouldSerialize'))
        reader.assume(`${name} is taken to return true, so its member is sent.`);
  const undeclared = [...members.keys()].filter(
    (name) => map.unseenBase && !reader.classes.library.member(actual.declaration, name),
  );
  const fields = [
    ...storeUnseen(actual, undeclared),
    ...map.members.flatMap((member): readonly BsonField[] => {
      const { name, element, shape, declared } = member;
      const isUnknown = declared.getter !== undefined || shape.kind === 'custom';
      const value =
        members.get(name)?.() ??
        placed(
          given,
          isUnknown ? { kind: 'blank', name: `${type.name}.${name}` } : defaultMeaning(shape),
        );
      if (!members.has(name) && shape.kind === 'unseen' && !shape.nullable)
        reader.assume(
          `Docent has not seen ${shape.name}, so ${name} is taken to be null. An enum would be 0.`,
        );
      if (member.holdsExtraElements)
        return isNull(value)
          ? []
          : reader.asDocument(placed(value, bsonMeaning(serialize(reader, value)))).fields;
      const field = store(value, element, shape);
      return isOmitted(reader, member, value, field.value) ? [] : [field];
    }),
  ];
  const _t = writtenDiscriminator(reader, actual, nominal);
  const first = fields.filter(({ name }) => place.isRoot && name === '_id');
  return documentFromFields([
    ...first,
    ...doc({ _t }).fields,
    ...fields.filter((field) => !first.includes(field)),
  ]);
}
