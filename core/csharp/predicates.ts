import {
  BSON_NULL,
  type BsonDocument,
  type BsonValue,
  build,
  concatPaths,
  type DottedPath,
  doc,
} from '../bson';
import { isOperators } from '../query/conjuncts';
import { entryOf } from './arguments';
import type { Given, Within } from './meaning';
import { pathOf, type Subject } from './members';
import type { Reader } from './reader';
import { allOfFilters, anyOfFilters, documentOf, notFilter, single } from './rendering';
import type { Expression, ExpressionOf } from './tree';

const COMPARISONS: Readonly<Record<string, readonly [operator: string, mirrored: string]>> = {
  '==': ['$eq', '=='],
  '!=': ['$ne', '!='],
  '<': ['$lt', '>'],
  '<=': ['$lte', '>='],
  '>': ['$gt', '<'],
  '>=': ['$gte', '<='],
};

export const comparison = (path: DottedPath, operator: string, value: BsonValue): BsonDocument =>
  single(path, operator === '$eq' ? value : single(operator, value));

/** A length is asked for by whether the element just beyond it exists. */
export function lengthFilter(path: DottedPath, operator: string, count: number): BsonDocument {
  if (operator === '$eq' || operator === '$ne')
    return single(
      path,
      operator === '$eq' ? doc({ $size: count }) : doc({ $not: doc({ $size: count }) }),
    );
  const index = operator === '$gt' || operator === '$lte' ? count : count - 1;
  const exists = operator.startsWith('$gt');
  // Every array has at least no elements.
  return index < 0
    ? single(path, exists ? doc({ $type: 'array' }) : doc({ $in: [] }))
    : single(`${path}.${index}`, doc({ $exists: exists }));
}

/** Conditions on an element itself have no path, and become the bare operators that `$elemMatch` takes. */
export function forElements(reader: Reader, filter: BsonDocument, given: Given): BsonDocument {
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
    ? documentOf(only.value.fields)
    : single(only.value.type === 'regex' ? '$regex' : '$eq', only.value);
}

export function filterOf(reader: Reader, given: Given, within: Within): BsonDocument {
  const { meaning } = given;
  return reader.orUnfilled(() => {
    if (meaning.kind === 'filter') return meaning.render(within);
    if (meaning.kind !== 'lambda') return reader.documentOf(given, 'A filter');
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
    private readonly reader: Reader,
    private readonly subject: Subject,
  ) {}

  read(node: Expression): BsonDocument {
    if (node.kind === 'name' && node.name === 'true') return doc({});
    if (node.kind === 'unary' && node.operator === '!') return notFilter(this.read(node.operand));
    if (node.kind === 'binary' && /^(&&?|\|\|?)$/.test(node.operator))
      return (node.operator.startsWith('&') ? allOfFilters : anyOfFilters)(
        [node.left, node.right].map((side) => this.reader.orUnfilled(() => this.read(side))),
      );
    if (node.kind === 'binary') {
      const [, mirrored = ''] = entryOf(COMPARISONS, node.operator) ?? [];
      return (
        this.compare(node.left, node.operator, node.right) ??
        this.compare(node.right, mirrored, node.left) ??
        this.refuse(node)
      );
    }
    if (node.kind === 'call') return this.test(node) ?? this.refuse(node);
    const nullable = node.kind === 'member' && node.name === 'HasValue';
    const path = this.path(nullable ? node.target : node) ?? this.refuse(node);
    return nullable ? comparison(path, '$ne', BSON_NULL) : single(path, build(true));
  }

  private refuse(node: Expression): never {
    return this.reader.fail(
      `${this.reader.source(node).slice(0, 80)} is not a condition that Docent can translate.`,
      node,
    );
  }

  private path(node: Expression): string | undefined {
    return pathOf(this.reader, node, this.subject);
  }

  /** A value, which must not depend on the document. */
  private constant(node: Expression): Given {
    const mentions = new RegExp(`(?<![\\w.])${this.subject.parameter}(?!\\w)`);
    if (mentions.test(this.reader.source(node).replace(/"(?:[^"\\]|\\.)*"/g, '')))
      this.reader.fail('Comparing one field with another is not supported.', node);
    return this.reader.evaluate(node);
  }

  private value(node: Expression, path: DottedPath): BsonValue {
    return this.reader.value(this.constant(node), concatPaths(this.subject.within, path), true);
  }

  /** The array whose length is meant, unless the sample has a field of that name. */
  private counted(node: Expression): string | undefined {
    const member = node.kind === 'call' && node.args.length === 0 ? node.target : node;
    if (member.kind !== 'member' || !/^(Count|Length)$/.test(member.name)) return undefined;
    const path = this.path(member.target);
    const types = path
      ? this.reader.fieldAt(concatPaths(this.subject.within, path))?.types
      : undefined;
    if (types?.includes('string'))
      this.reader.fail('The length of a string is not supported.', member);
    return path && (!types || types.includes('array')) ? path : undefined;
  }

  private compare(left: Expression, sign: string, right: Expression): BsonDocument | undefined {
    const [operator] = entryOf(COMPARISONS, sign) ?? [];
    if (!operator) return undefined;
    const array = this.counted(left);
    if (array) return lengthFilter(array, operator, this.reader.numberOf(this.constant(right)));
    const divided =
      left.kind === 'binary' && left.operator === '%' && /^[=!]=$/.test(sign) ? left : undefined;
    const path = this.path(divided?.left ?? left);
    if (path === undefined) return undefined;
    if (!divided) return comparison(path, operator, this.value(right, path));
    const remainder = single(
      path,
      doc({ $mod: [this.value(divided.right, path), this.value(right, path)] }),
    );
    return sign === '==' ? remainder : notFilter(remainder);
  }

  private test({ target, args }: ExpressionOf<'call'>): BsonDocument | undefined {
    if (target.kind !== 'member' || args.length > 1) return undefined;
    const argument = args[0]?.value;
    const path = this.path(target.target);
    if (path !== undefined) return this.testField(path, target.name, argument);
    const tested = argument && this.path(argument);
    if (tested === undefined) return undefined;
    if (target.name === 'IsNullOrEmpty') return single(tested, doc({ $in: [null, ''] }));
    return target.name === 'Contains'
      ? single(tested, doc({ $in: this.value(target.target, tested) }))
      : undefined;
  }

  private testField(
    path: DottedPath,
    method: string,
    argument: Expression | undefined,
  ): BsonDocument | undefined {
    if (!argument)
      return method === 'Any'
        ? single(path, doc({ $ne: null, $not: doc({ $size: 0 }) }))
        : undefined;
    if (method === 'Equals') return single(path, this.value(argument, path));
    if (method === 'Contains') return this.contains(path, argument);
    if (method === 'StartsWith' || method === 'EndsWith') {
      const text = escaped(this.reader.textOf(this.constant(argument)));
      return single(path, pattern(method === 'StartsWith' ? `^${text}` : `${text}$`));
    }
    if ((method !== 'Any' && method !== 'All') || argument.kind !== 'lambda') return undefined;
    const given = this.constant(
      argument.parameter === this.subject.parameter
        ? { ...argument, end: argument.start }
        : argument,
    );
    const inner = filterOf(this.reader, given, concatPaths(this.subject.within, path));
    const some = single(
      path,
      doc({
        $elemMatch: forElements(this.reader, method === 'Any' ? inner : notFilter(inner), given),
      }),
    );
    return method === 'Any' ? some : notFilter(some);
  }

  private contains(path: DottedPath, argument: Expression): BsonDocument {
    const value = this.value(argument, path);
    const types = this.reader.fieldAt(concatPaths(this.subject.within, path))?.types;
    if (value.type !== 'string' || (path !== '' && types?.includes('array')))
      return single(path, value);
    const inText = pattern(escaped(value.value));
    if (types || path === '') return single(path, inText);
    this.reader.notes.add(
      `The sample does not show whether ${path} is a list or a string, so Contains covers both.`,
    );
    return anyOfFilters([
      single(path, doc({ $elemMatch: doc({ $eq: value }) })),
      single(path, doc({ $regex: inText, $not: doc({ $type: 'array' }) })),
    ]);
  }
}
