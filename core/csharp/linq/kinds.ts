/** Tells a string from a list, a date or a dictionary, also where the class is not known. */
import type { StoredShape } from '../classes/shapes';
import { type CSharpExpression, type ExpressionNode, sourceText } from '../syntax/tree';
import { lastName } from '../syntax/walk';
import { sampledField, sampledType } from '../values/members';
import type { CSharpReader } from '../values/reader';

type ValueKind = 'string' | 'list' | 'date' | 'dictionary' | 'other';

/** Undefined when neither a class nor the sample says. */
export function knownKind(reader: CSharpReader, shape: StoredShape): ValueKind | undefined {
  if (shape.kind === 'list' || shape.kind === 'dictionary') return shape.kind;
  if (shape.kind === 'grouping' || (shape.kind === 'bson' && shape.type === 'BsonArray'))
    return 'list';
  if (shape.kind === 'scalar')
    return shape.type === 'string' ? 'string' : shape.type === 'DateTime' ? 'date' : 'other';
  if (shape.kind !== 'unseen') return 'other';
  const type = sampledType(reader, shape);
  return (
    type && (type === 'array' ? 'list' : type === 'string' || type === 'date' ? type : 'other')
  );
}

/** For `Contains` and `Length`, which both strings and lists have. A plural name is taken for a list. */
export function stringOrList(
  reader: CSharpReader,
  shape: StoredShape,
  node: CSharpExpression,
): ValueKind {
  const known = knownKind(reader, shape);
  if (known) return known;
  const kind = /([^su]s|List|Array|Collection)$/.test(lastName(node) ?? '') ? 'list' : 'string';
  reader.assume(
    `${sourceText(node)} is taken to be a ${kind}, not a ${kind === 'list' ? 'string' : 'list'}.`,
  );
  return kind;
}

const COMPUTED: readonly (readonly [RegExp, string, readonly (ValueKind | undefined)[]])[] = [
  [
    /^(Year|Month|Day|Hour|Minute|Second|Millisecond|DayOfYear|DayOfWeek|Date|TimeOfDay|Ticks)$/,
    'a DateTime',
    ['date'],
  ],
  [/^(Count|Length)$/, 'a list or a string', ['list', 'string']],
  [/^(Keys|Values)$/, 'a dictionary', []],
];

/** Whether a member of an unseen type is one of .NET's own, such as `Year`, and not a stored field. */
export function isComputedMember(
  reader: CSharpReader,
  shape: StoredShape,
  { name, target }: ExpressionNode<'member'>,
): boolean {
  if (shape.kind !== 'unseen' || shape.path === '' || (target.kind === 'name' && !shape.isItem))
    return false;
  const kind = knownKind(reader, shape);
  const isDocument = sampledType(reader, shape) === 'document';
  const isStored = sampledField(reader, shape.path)?.children.some(
    (child) => child.name.toLowerCase() === name.toLowerCase(),
  );
  if (isDocument && isStored) return false;
  if (name === 'HasValue') return true;
  if (name === 'Value') {
    // An element's `Value` is more often its own, as in a list of name and value pairs.
    const isNullable = kind ? !isDocument : !shape.isItem;
    if (!kind)
      reader.assume(
        `${sourceText(target)} is taken to be ${isNullable ? 'nullable' : 'a document with a field Value'}.`,
      );
    return isNullable;
  }
  const [, type, kinds = []] = COMPUTED.find(([pattern]) => pattern.test(name)) ?? [];
  if (!type || kinds.includes(kind)) return type !== undefined;
  if (kind ? !(isDocument && kinds.length === 0) : shape.isItem) return false;
  reader.assume(`${sourceText(target)} is taken to be ${type}, so ${name} is not a stored field.`);
  return true;
}
