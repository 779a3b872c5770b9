import {
  asDocument,
  asItems,
  asString,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonDocument,
  type DottedPath,
  doc,
  getField,
  splitTrailingIndex,
} from '../../bson';
import type { CSharpFilterArguments } from '../../filter/operator-entry';
import { FILTER_OPERATORS } from '../../filter/operators';
import { isOperators } from '../../query/conjuncts';
import { call, quote } from '../layout';
import {
  type BuilderField,
  type DocumentClass,
  findBuilderField,
  typeName,
} from './builder-fields';
import { boxCall, circleCall, geometryCall, nearCall } from './geo';
import { allOrNone, spell, wholeNumber } from './values';

/** The builder's method, and then its arguments after the field. Undefined when none serves. */
type Method = (operand: BsonValue, target: BuilderField) => string[] | undefined;

const LOGICAL = ['$and', '$or', '$nor'];
/** These only qualify the operator beside them, so they cannot be written as calls of their own. */
const COMPANIONS = ['$options', '$maxDistance', '$minDistance'];

const builder = (owner: DocumentClass, method: string, ...args: readonly string[]): string =>
  call(`Builders<${typeName(owner)}>.Filter.${method}`, ...args);
const raw = (name: string, value: BsonValue): string => spell(bsonDocument([[name, value]]));

/**
 * The driver writes Eq without `$eq`, so the server would read these values as a pattern or as
 * operators.
 */
const isInstruction = (value: BsonValue): boolean => value.type === 'regex' || isOperators(value);

/** On a typed array, comparing with an element has a method of its own. */
function onFieldOrElement(
  method: string,
  target: BuilderField,
  write: (at: BuilderField) => string | undefined,
): string[] | undefined {
  const elements = target.elements();
  return (
    allOrNone([method, write(target)]) ?? allOrNone([`Any${method}`, elements && write(elements)])
  );
}

const comparing =
  (method: string): Method =>
  (operand, target) =>
    isInstruction(operand)
      ? undefined
      : onFieldOrElement(method, target, (at) => at.value(operand));
const listing =
  (method: string): Method =>
  (operand, target) =>
    operand.type === 'array'
      ? onFieldOrElement(method, target, (at) => at.values(operand.items))
      : undefined;
const counting =
  (method: string): Method =>
  (operand) =>
    allOrNone([method, wholeNumber(operand)]);

/** A call of ElemMatch or PullFilter. It gets a type argument where C# cannot infer one. */
export function elementFilterCall(
  method: string,
  condition: BsonValue,
  target: BuilderField,
): string[] | undefined {
  if (condition.type !== 'document') return undefined;
  const item = target.elements()?.shape;
  const onValues = isOperators(condition) && !LOGICAL.includes(condition.fields[0]?.name ?? '');
  if (target.shape && (onValues || item?.kind !== 'class')) return undefined;
  if (onValues) return [`${method}<BsonValue>`, spell(condition)];
  const owner = item?.kind === 'class' ? item.model : undefined;
  const code = filterCode(condition, owner);
  return [code.startsWith('new ') ? `${method}<${typeName(owner)}>` : method, code];
}

const WRITERS: Readonly<Record<CSharpFilterArguments, (method: string) => Method>> = {
  comparison: comparing,
  list: listing,
  count: counting,
  bitmask: counting,
  elements: (method) => (operand, target) =>
    operand.type === 'array'
      ? allOrNone([method, target.elements()?.values(operand.items)])
      : undefined,
  presence: (method) => (operand) =>
    operand.type === 'boolean' ? [method, ...(operand.value ? [] : ['false'])] : undefined,
  typeName: (method) => (operand) =>
    operand.type === 'string' ? [method, spell(operand)] : undefined,
  remainder: (method) => (operand) =>
    asItems(operand).length === 2
      ? allOrNone([method, ...asItems(operand).map(wholeNumber)])
      : undefined,
  pattern: (method) => (operand) =>
    operand.type === 'regex' ? [method, spell(operand)] : undefined,
  condition: (method) => (operand, target) => elementFilterCall(method, operand, target),
  point: (method) => (operand) => nearCall(method, operand),
  geometry: (method) => (operand) => geometryCall(method, operand),
  box: (method) => (operand) => boxCall(method, operand),
  flatCircle: (method) => (operand) => circleCall(method, '$center', operand),
  sphereCircle: (method) => (operand) => circleCall(method, '$centerSphere', operand),
};

/** Tries the method of each entry that has this operator's name. */
function findCall(
  operator: string,
  operand: BsonValue,
  target: BuilderField,
): string[] | undefined {
  for (const { name, csharp } of Object.values(FILTER_OPERATORS)) {
    const written =
      name === operator && csharp && WRITERS[csharp.takes](csharp.method)(operand, target);
    if (written) return written;
  }
  return undefined;
}

function operatorCode(
  path: DottedPath,
  { name, value }: BsonField,
  owner: DocumentClass,
): string | undefined {
  if (name === '$not' && isInstruction(value)) return negated([{ name: path, value }], owner);
  const indexed = splitTrailingIndex(path);
  if (indexed && name === '$exists' && value.type === 'boolean') {
    // Asking whether an index exists is how the driver compares an array's length.
    const array = findBuilderField(indexed.array, owner, false);
    if (array)
      return builder(owner, value.value ? 'SizeGt' : 'SizeLte', array.code, `${indexed.index}`);
  }
  const target = findBuilderField(path, owner, false);
  const [method, ...args] = (target && findCall(name, value, target)) || [];
  return target && method ? builder(owner, method, target.code, ...args) : undefined;
}

/** `$regex` with its `$options`, as one pattern. */
function withPattern(operators: BsonDocument): readonly BsonField[] {
  const pattern = asString(getField(operators, '$regex'));
  const options = getField(operators, '$options');
  const flags = [...(asString(options) ?? (options ? '?' : ''))].sort().join('');
  if (pattern === undefined || pattern.includes('\0') || !/^i?m?s?x?$/.test(flags))
    return operators.fields;
  return operators.fields.flatMap((field): BsonField[] => {
    if (field.name === '$regex')
      return [{ name: '$regex', value: { type: 'regex', pattern, flags } }];
    return field.name === '$options' ? [] : [field];
  });
}

function fieldCodes(
  { name: path, value }: BsonField,
  owner: DocumentClass,
  shared: boolean,
): string[] {
  if (!isOperators(value)) {
    // The driver's And would merge a document value with the other conditions on its field.
    if (shared && value.type === 'document') return [raw(path, doc({ $eq: value }))];
    return [
      operatorCode(path, { name: value.type === 'regex' ? '$regex' : '$eq', value }, owner) ??
        raw(path, value),
    ];
  }
  const operators = withPattern(value);
  if (operators.some(({ name }) => COMPANIONS.includes(name))) return [raw(path, value)];
  return operators.map((operator) => {
    const isDocument =
      shared || operators.length > 1
        ? operator.name === '$eq' && operator.value.type === 'document'
        : false;
    return (
      (isDocument ? undefined : operatorCode(path, operator, owner)) ??
      raw(path, { type: 'document', fields: [operator] })
    );
  });
}

/**
 * The driver's Not rewrites a single condition, and gets some of them wrong. Wrapping the condition
 * in Or makes it write `$nor`, which is always right.
 */
function negated(fields: readonly BsonField[], owner: DocumentClass): string {
  const code = filterCode({ type: 'document', fields }, owner);
  return builder(
    owner,
    'Not',
    /^new |\.Filter\.Text\(/.test(code) || code.includes('new BsonDocument')
      ? builder(owner, 'Or', code)
      : code,
  );
}

function logicalCode({ name, value }: BsonField, owner: DocumentClass): string | undefined {
  const search =
    name === '$text' &&
    asDocument(value)?.fields.length === 1 &&
    asString(getField(asDocument(value) ?? doc({}), '$search'));
  if (search) return builder(owner, 'Text', quote(search));
  const branches = readBranches(value);
  const [first] = branches ?? [];
  if (!branches || !first || (name !== '$or' && name !== '$nor')) return undefined;
  if (name === '$nor' && branches.length === 1) return negated(first.fields, owner);
  const any = builder(owner, 'Or', ...branches.map((branch) => filterCode(branch, owner)));
  return name === '$or' ? any : builder(owner, 'Not', any);
}

function readBranches(value: BsonValue): BsonDocument[] | undefined {
  const branches = asItems(value).flatMap((item) => asDocument(item) ?? []);
  return branches.length > 0 && branches.length === asItems(value).length ? branches : undefined;
}

const flattenClauses = ({ fields }: BsonDocument): BsonField[] =>
  fields.flatMap(
    (field) =>
      (field.name === '$and' && readBranches(field.value)?.flatMap(flattenClauses)) || [field],
  );

/**
 * A filter as `Builders<T>.Filter` calls. What has no method is a `BsonDocument`, for that clause
 * alone.
 */
export function filterCode(filter: BsonDocument, owner?: DocumentClass): string {
  const clauses = flattenClauses(filter);
  const codes = clauses.flatMap((clause) => {
    if (clause.name.startsWith('$'))
      return logicalCode(clause, owner) ?? raw(clause.name, clause.value);
    return fieldCodes(
      clause,
      owner,
      clauses.some((other) => other !== clause && other.name === clause.name),
    );
  });
  return codes.length > 1
    ? builder(owner, 'And', ...codes)
    : (codes[0] ?? `Builders<${typeName(owner)}>.Filter.Empty`);
}
