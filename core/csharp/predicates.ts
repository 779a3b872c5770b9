import {
  BSON_NULL,
  type BsonDocument,
  type BsonValue,
  build,
  concatPaths,
  type DottedPath,
  doc,
  documentFromFields,
  oneFieldDocument,
} from '../bson';
import { isOperators } from '../query/conjuncts';
import { lookUp } from './arguments';
import type { EnclosingArray, Evaluated } from './meaning';
import { type LambdaParameter, readMemberPath } from './members';
import type { CSharpReader } from './reader';
import { allOfFilters, anyOfFilters, notFilter } from './rendering';
import type { CSharpExpression, ExpressionNode } from './tree';

const COMPARISONS: Readonly<Record<string, readonly [operator: string, mirrored: string]>> = {
  '==': ['$eq', '=='],
  '!=': ['$ne', '!='],
  '<': ['$lt', '>'],
  '<=': ['$lte', '>='],
  '>': ['$gt', '<'],
  '>=': ['$gte', '<='],
};

export const comparison = (path: DottedPath, operator: string, value: BsonValue): BsonDocument =>
  oneFieldDocument(path, operator === '$eq' ? value : oneFieldDocument(operator, value));

/** MongoDB cannot compare an array's length, so the filter asks whether a certain index exists. */
export function lengthFilter(path: DottedPath, operator: string, count: number): BsonDocument {
  if (operator === '$eq' || operator === '$ne')
    return oneFieldDocument(
      path,
      operator === '$eq' ? doc({ $size: count }) : doc({ $not: doc({ $size: count }) }),
    );
  const index = operator === '$gt' || operator === '$lte' ? count : count - 1;
  const exists = operator.startsWith('$gt');
  // A length of at least zero holds for every array, and a length below zero for none.
  return index < 0
    ? oneFieldDocument(path, exists ? doc({ $type: 'array' }) : doc({ $in: [] }))
    : oneFieldDocument(`${path}.${index}`, doc({ $exists: exists }));
}

/**
 * Conditions on an element itself have no path, and become the bare operators that `$elemMatch`
 * takes.
 */
export function forElements(
  reader: CSharpReader,
  filter: BsonDocument,
  given: Evaluated,
): BsonDocument {
  const hasOwn = (value: BsonValue): boolean =>
    value.type === 'array'
      ? value.items.some(hasOwn)
      : value.type === 'document' &&
        value.fields.some(
          ({ name, value: inner }) => name === '' || (/^\$(and|n?or)$/.test(name) && hasOwn(inner)),
        );
  if (!hasOwn(filter)) return filter;
  const [only, ...more] = filter.fields;
  if (only?.name !== '' || more.length > 0)
    reader.fail(
      'These conditions on the element itself cannot be joined in one $elemMatch.',
      given,
    );
  return isOperators(only.value)
    ? documentFromFields(only.value.fields)
    : oneFieldDocument(only.value.type === 'regex' ? '$regex' : '$eq', only.value);
}

export function readFilter(
  reader: CSharpReader,
  given: Evaluated,
  within: EnclosingArray,
): BsonDocument {
  const { meaning } = given;
  return reader.orUnfilled(() => {
    if (meaning.kind === 'filter') return meaning.render(within);
    if (meaning.kind !== 'lambda') return reader.asDocument(given, 'A filter');
    return new Predicate(reader, { parameter: meaning.node.parameter, within }).read(
      meaning.node.body,
    );
  });
}

const escaped = (text: string): string => text.replace(/[\\^$.|?*+()[\]{}]/g, '\\$&');
const pattern = (source: string): BsonValue => ({ type: 'regex', pattern: source, flags: 's' });

/** A lambda's body, as the driver's LINQ provider translates it. */
class Predicate {
  constructor(
    private readonly reader: CSharpReader,
    private readonly lambda: LambdaParameter,
  ) {}

  read(node: CSharpExpression): BsonDocument {
    if (node.kind === 'name' && node.name === 'true') return doc({});
    if (node.kind === 'unary' && node.operator === '!') return notFilter(this.read(node.operand));
    if (node.kind === 'binary' && /^(&&?|\|\|?)$/.test(node.operator))
      return (node.operator.startsWith('&') ? allOfFilters : anyOfFilters)(
        [node.left, node.right].map((side) => this.reader.orUnfilled(() => this.read(side))),
      );
    if (node.kind === 'binary') {
      const [, mirrored = ''] = lookUp(COMPARISONS, node.operator) ?? [];
      return (
        this.compare(node.left, node.operator, node.right) ??
        this.compare(node.right, mirrored, node.left) ??
        this.refuse(node)
      );
    }
    if (node.kind === 'call') return this.test(node) ?? this.refuse(node);
    const nullable = node.kind === 'member' && node.name === 'HasValue';
    const path = this.path(nullable ? node.target : node) ?? this.refuse(node);
    return nullable ? comparison(path, '$ne', BSON_NULL) : oneFieldDocument(path, build(true));
  }

  private refuse(node: CSharpExpression): never {
    return this.reader.fail(
      `${this.reader.source(node).slice(0, 80)} is not a condition that Docent can translate.`,
      node,
    );
  }

  private path(node: CSharpExpression): string | undefined {
    return readMemberPath(this.reader, node, this.lambda);
  }

  /** A value, which must not depend on the document. */
  private constant(node: CSharpExpression): Evaluated {
    const mentions = new RegExp(`(?<![\\w.])${this.lambda.parameter}(?!\\w)`);
    if (mentions.test(this.reader.source(node).replace(/"(?:[^"\\]|\\.)*"/g, '')))
      this.reader.fail('Comparing one field with another is not supported.', node);
    return this.reader.evaluate(node);
  }

  private value(node: CSharpExpression, path: DottedPath): BsonValue {
    return this.reader.value(this.constant(node), concatPaths(this.lambda.within, path), true);
  }

  /** The array whose length is meant, unless the sample has a field of that name. */
  private counted(node: CSharpExpression): string | undefined {
    const member = node.kind === 'call' && node.args.length === 0 ? node.target : node;
    if (member.kind !== 'member' || !/^(Count|Length)$/.test(member.name)) return undefined;
    const path = this.path(member.target);
    const types = path
      ? this.reader.fieldAt(concatPaths(this.lambda.within, path))?.types
      : undefined;
    if (types?.includes('string'))
      this.reader.fail('The length of a string is not supported.', member);
    return path && (!types || types.includes('array')) ? path : undefined;
  }

  private compare(
    left: CSharpExpression,
    sign: string,
    right: CSharpExpression,
  ): BsonDocument | undefined {
    const [operator] = lookUp(COMPARISONS, sign) ?? [];
    if (!operator) return undefined;
    const array = this.counted(left);
    if (array) return lengthFilter(array, operator, this.reader.asNumber(this.constant(right)));
    const divided =
      left.kind === 'binary' && left.operator === '%' && /^[=!]=$/.test(sign) ? left : undefined;
    const path = this.path(divided?.left ?? left);
    if (path === undefined) return undefined;
    if (!divided) return comparison(path, operator, this.value(right, path));
    const remainder = oneFieldDocument(
      path,
      doc({ $mod: [this.value(divided.right, path), this.value(right, path)] }),
    );
    return sign === '==' ? remainder : notFilter(remainder);
  }

  private test({ target, args }: ExpressionNode<'call'>): BsonDocument | undefined {
    if (target.kind !== 'member' || args.length > 1) return undefined;
    const argument = args[0]?.value;
    const path = this.path(target.target);
    if (path !== undefined) return this.testField(path, target.name, argument);
    const tested = argument && this.path(argument);
    if (tested === undefined) return undefined;
    if (target.name === 'IsNullOrEmpty') return oneFieldDocument(tested, doc({ $in: [null, ''] }));
    return target.name === 'Contains'
      ? oneFieldDocument(tested, doc({ $in: this.value(target.target, tested) }))
      : undefined;
  }

  private testField(
    path: DottedPath,
    method: string,
    argument: CSharpExpression | undefined,
  ): BsonDocument | undefined {
    if (!argument)
      return method === 'Any'
        ? oneFieldDocument(path, doc({ $ne: null, $not: doc({ $size: 0 }) }))
        : undefined;
    if (method === 'Equals') return oneFieldDocument(path, this.value(argument, path));
    if (method === 'Contains') return this.contains(path, argument);
    if (method === 'StartsWith' || method === 'EndsWith') {
      const text = escaped(this.reader.asText(this.constant(argument)));
      return oneFieldDocument(path, pattern(method === 'StartsWith' ? `^${text}` : `${text}$`));
    }
    if ((method !== 'Any' && method !== 'All') || argument.kind !== 'lambda') return undefined;
    const given = this.constant(
      argument.parameter === this.lambda.parameter
        ? { ...argument, end: argument.start }
        : argument,
    );
    const inner = readFilter(this.reader, given, concatPaths(this.lambda.within, path));
    const some = oneFieldDocument(
      path,
      doc({
        $elemMatch: forElements(this.reader, method === 'Any' ? inner : notFilter(inner), given),
      }),
    );
    return method === 'Any' ? some : notFilter(some);
  }

  private contains(path: DottedPath, argument: CSharpExpression): BsonDocument {
    const value = this.value(argument, path);
    const types = this.reader.fieldAt(concatPaths(this.lambda.within, path))?.types;
    if (value.type !== 'string' || (path !== '' && types?.includes('array')))
      return oneFieldDocument(path, value);
    const inText = pattern(escaped(value.value));
    if (types || path === '') return oneFieldDocument(path, inText);
    this.reader.notes.add(
      `The sample does not show whether ${path} is a list or a string, so Contains covers both.`,
    );
    return anyOfFilters([
      oneFieldDocument(path, doc({ $elemMatch: doc({ $eq: value }) })),
      oneFieldDocument(path, doc({ $regex: inText, $not: doc({ $type: 'array' }) })),
    ]);
  }
}
