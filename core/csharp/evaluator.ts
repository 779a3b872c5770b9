import { build, doc } from '../bson';
import { namesUsed } from '../codegen/layout';
import { printValue } from '../syntax';
import { CallArguments, lookUp } from './arguments';
import { type MethodCall, methodCall, takeArguments } from './calls';
import { creation } from './creations';
import { definitionMethod } from './definitions';
import { filterMethod } from './filters';
import {
  type BuilderKind,
  bsonMeaning,
  type Evaluated,
  type ExpressionMeaning,
  UnfilledBlankError,
} from './meaning';
import { arithmetic, castNumber, numberLiteral } from './numbers';
import {
  type CSharpOperation,
  continueOperation,
  startOperation,
  startsOperation,
} from './operation';
import { readFilter } from './predicates';
import { type CSharpOptions, CSharpReader } from './reader';
import { allOfFilters, anyOfFilters, notFilter } from './rendering';
import { CONSTANTS, STATIC_METHODS } from './statics';
import type { CSharpExpression, CSharpTypeName, ExpressionNode } from './tree';

export interface CSharpVariable {
  given: Evaluated;
  /** Whether later code uses it. The variables that nothing uses are the result of the code. */
  used: boolean;
}

const BUILDERS: Readonly<Record<string, BuilderKind>> = {
  Filter: 'Filter',
  Query: 'Filter',
  Update: 'Update',
  Sort: 'Sort',
  Projection: 'Projection',
};
const NAMESPACE =
  /^(System|MongoDB)(\.(Bson|Driver|Builders|Text|RegularExpressions|GeoJsonObjectModel))*\./;
const HANDLES = /^(GetDatabase|GetCollection|AsQueryable)$/;
const HANDLE: ExpressionMeaning = { kind: 'handle' };
const EVERYTHING: ExpressionMeaning = { kind: 'filter', render: () => doc({}) };

/** `A.B.C`, where an expression is only names. */
function dottedName(node: CSharpExpression): string | undefined {
  const owner = node.kind === 'member' && dottedName(node.target);
  return node.kind === 'name'
    ? node.name
    : owner && node.kind === 'member'
      ? `${owner}.${node.name}`
      : undefined;
}

const isTyped = (node: CSharpExpression): boolean =>
  ('typeArguments' in node ? node.typeArguments : []).some((name) => name !== 'BsonDocument');

/** Gives each expression its meaning, from tables. It runs none of the code. */
export class CSharpEvaluator {
  readonly variables = new Map<string, CSharpVariable>();
  readonly reader: CSharpReader;
  /** Set by a call on a collection. */
  operation: CSharpOperation | undefined;

  constructor(text: string, options: CSharpOptions) {
    this.reader = new CSharpReader(text, options, this.evaluate);
  }

  readonly evaluate = (node: CSharpExpression, expected?: CSharpTypeName): Evaluated => {
    const { start, end } = node;
    try {
      const meaning = this.reader.at(node, () => this.findMeaning(node, expected));
      const declared =
        meaning.kind === 'bson' && expected
          ? bsonMeaning(this.reader.at(node, () => castNumber(meaning.value, expected.name)))
          : meaning;
      return { start, end, meaning: declared };
    } catch (error) {
      if (error instanceof UnfilledBlankError)
        return { start, end, meaning: { kind: 'blank', name: error.message } };
      throw error;
    }
  };

  private findMeaning(
    node: CSharpExpression,
    expected: CSharpTypeName | undefined,
  ): ExpressionMeaning {
    switch (node.kind) {
      case 'number':
        return bsonMeaning(numberLiteral(node.text));
      case 'string':
        return bsonMeaning(build(node.text));
      case 'template':
        return bsonMeaning(
          build(
            node.parts
              .map((part) =>
                typeof part === 'string' ? part : this.interpolate(this.evaluate(part)),
              )
              .join(''),
          ),
        );
      case 'name':
      case 'member':
        return this.named(node);
      case 'call':
        return this.call(node);
      case 'unary':
        return this.unary(node);
      case 'binary':
        return this.binary(node);
      case 'cast':
        return this.evaluate(node.operand, node.type).meaning;
      case 'lambda':
        // The body is read later, but the variables that it mentions count as used from now on.
        for (const [name, variable] of this.variables)
          variable.used ||= namesUsed(this.reader.source(node), [name]).length > 0;
        return { kind: 'lambda', node };
      case 'list':
        return { kind: 'list', items: node.items.map((item) => this.evaluate(item).meaning) };
      case 'new': {
        const type =
          node.type.name === '' && !node.type.isArray ? (expected ?? node.type) : node.type;
        return type.name === 'MongoClient'
          ? HANDLE
          : new CallArguments(this.reader, type.name, node, this.given(node)).use((args) =>
              creation(node, type, args),
            );
      }
      default:
        return this.isOutside(node)
          ? this.reader.blank(this.reader.source(node))
          : this.unsupported(node);
    }
  }

  private unsupported(node: CSharpExpression): never {
    return this.reader.fail(`${this.reader.source(node).slice(0, 60)} is not supported.`, node);
  }

  /** Whether it starts from a name that this code does not declare. */
  private isOutside(node: CSharpExpression): boolean {
    if (node.kind === 'name') return !this.variables.has(node.name);
    return 'target' in node && this.isOutside(node.target);
  }

  private staticName(node: CSharpExpression): string {
    return (this.isOutside(node) && dottedName(node)?.replace(NAMESPACE, '')) || '';
  }

  private given({ args }: ExpressionNode<'call' | 'new'>): Evaluated[] {
    return args
      .filter(
        ({ value, name }) =>
          !/^(_?cancellation\w*|ct|CancellationToken\.None)$/.test(name ?? this.staticName(value)),
      )
      .map(({ name, value }) => ({ ...this.evaluate(value), name }));
  }

  private interpolate(given: Evaluated): string {
    const { meaning } = given;
    if (meaning.kind === 'guid') return meaning.text.toLowerCase();
    const isWhole =
      meaning.kind === 'bson' && (meaning.value.type === 'int32' || meaning.value.type === 'int64');
    return isWhole ? printValue(meaning.value, 'relaxed') : this.reader.asText(given);
  }

  private builder(node: ExpressionNode<'name' | 'member'>): ExpressionMeaning | undefined {
    const [, modern, name = ''] = /^(Builders\.)?(\w+)$/.exec(this.staticName(node)) ?? [];
    const of = lookUp(BUILDERS, name);
    return (
      of && {
        kind: 'builder',
        of,
        typed: isTyped(modern && node.kind === 'member' ? node.target : node),
        legacy: !modern,
      }
    );
  }

  private named(node: ExpressionNode<'name' | 'member'>): ExpressionMeaning {
    const variable = node.kind === 'name' ? this.variables.get(node.name) : undefined;
    if (variable) {
      variable.used = true;
      return variable.given.meaning;
    }
    const name = this.staticName(node);
    if (/^(FilterDefinition\.Empty|(Builders\.)?Filter\.Empty|Query\.(Null|Empty))$/.test(name))
      return EVERYTHING;
    const known = lookUp(CONSTANTS, name) ?? this.builder(node);
    if (known) return known;
    if (/^(Builders|Bson\w+|RegexOptions)\./.test(name)) this.unsupported(node);
    if (node.kind === 'name' || name !== '') return this.reader.blank(name);
    const { meaning } = this.evaluate(node.target);
    if (meaning.kind === 'builder' && node.name === 'Empty') return EVERYTHING;
    return meaning.kind === 'handle' && node.name === 'Result'
      ? meaning
      : this.isOutside(node)
        ? this.reader.blank(this.reader.source(node))
        : this.unsupported(node);
  }

  private call(node: ExpressionNode<'call'>): ExpressionMeaning {
    const { reader } = this;
    const { target: callee } = node;
    const named = node.args[0]?.value;
    if (dottedName(callee) === 'nameof' && named && 'name' in named)
      return bsonMeaning(build(named.name));
    if (callee.kind !== 'member')
      return this.isOutside(callee) ? reader.blank(reader.source(node)) : this.unsupported(node);
    const { name, target } = callee;
    if (HANDLES.test(name)) return HANDLE;
    const start = reader.text.lastIndexOf(name, callee.end - name.length);
    const call = (): MethodCall => ({
      name,
      args: this.given(node),
      start,
      end: start + name.length,
    });
    const method = lookUp(STATIC_METHODS, this.staticName(callee));
    if (method) return new CallArguments(reader, name, node, call().args).use(method);
    const owner = this.staticName(target);
    const isUnknown =
      owner !== '' &&
      !lookUp(CONSTANTS, owner) &&
      !((target.kind === 'name' || target.kind === 'member') && this.builder(target));
    if (isUnknown && !startsOperation(name)) {
      if (filterMethod(name, false) || definitionMethod('Update', name, false, false))
        reader.fail(`${owner} is not declared here. Paste its declaration too.`, target);
      return /^(Builders|Bson\w+|GeoJson)\b/.test(owner)
        ? this.unsupported(callee)
        : reader.blank(reader.source(node));
    }
    const { meaning } = isUnknown ? { meaning: HANDLE } : this.evaluate(target);
    if (meaning.kind === 'blank') return meaning;
    if (meaning.kind === 'handle')
      return this.collectionCall(
        call(),
        this.operation !== undefined && !isUnknown && target.kind === 'call',
      );
    const result = methodCall(reader, meaning, call());
    const variable =
      name === 'Add' && target.kind === 'name' ? this.variables.get(target.name) : undefined;
    if (variable)
      Object.assign(variable, { given: { ...variable.given, meaning: result }, used: false });
    return variable ? HANDLE : result;
  }

  private collectionCall(call: MethodCall, chained: boolean): ExpressionMeaning {
    const { reader, operation } = this;
    const starts = startsOperation(call.name) && !(chained && call.name === 'Where');
    if (starts && operation) reader.fail('This is a second operation. Paste one at a time.', call);
    this.operation = takeArguments(reader, call).use((args) =>
      starts
        ? startOperation(args)
        : {
            ...operation,
            ...((operation && continueOperation(args, operation)) ??
              reader.fail(`The method ${call.name} is not supported here.`, call)),
          },
    );
    return HANDLE;
  }

  private unary(node: ExpressionNode<'unary'>): ExpressionMeaning {
    if (node.operator === '-' && node.operand.kind === 'number')
      return bsonMeaning(numberLiteral(node.operand.text, true));
    const operand = this.evaluate(node.operand);
    if (node.operator === '!')
      return {
        kind: 'filter',
        render: (within) => notFilter(readFilter(this.reader, operand, within)),
      };
    return bsonMeaning(
      arithmetic(build(-1), '*', this.reader.value(operand)) ??
        this.reader.wrong(operand, 'A number'),
    );
  }

  private binary(node: ExpressionNode<'binary'>): ExpressionMeaning {
    const { reader } = this;
    const sides = [this.evaluate(node.left), this.evaluate(node.right)];
    const [left, right] = sides.map(({ meaning }) =>
      meaning.kind === 'bson' ? meaning.value : undefined,
    );
    const number = left && right && arithmetic(left, node.operator, right);
    if (number) return bsonMeaning(number);
    const join = { '&': allOfFilters, '|': anyOfFilters }[node.operator];
    if (join)
      return {
        kind: 'filter',
        render: (within) => join(sides.map((side) => readFilter(reader, side, within))),
      };
    if (node.operator === '+' && (left?.type === 'string' || right?.type === 'string'))
      return bsonMeaning(build(sides.map((side) => this.interpolate(side)).join('')));
    return sides.find(({ meaning }) => meaning.kind === 'blank')?.meaning ?? this.unsupported(node);
  }
}
