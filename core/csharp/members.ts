import { concatPaths, joinPath, splitPath } from '../bson';
import { lookUp } from './arguments';
import type { EnclosingArray, Evaluated } from './meaning';
import type { CSharpReader } from './reader';
import type { CSharpExpression } from './tree';

/** The lambda parameter that stands for a document or an element. */
export interface LambdaParameter {
  readonly parameter: string;
  readonly within: EnclosingArray;
}

/** Calls that only change how C# sees a value. */
const CONVERSIONS = /^(As(Bson\w+|String|Int32|Int64|Double|Boolean|ObjectId|Guid)|OfType|Cast)$/;

function indexStep(reader: CSharpReader, node: CSharpExpression): string {
  const given = reader.evaluate(node);
  if (given.meaning.kind === 'bson' && given.meaning.value.type === 'string')
    return given.meaning.value.value;
  const index = reader.asNumber(given);
  if (index === -1)
    reader.notes.add(
      'The index -1 stands for $. From driver 3.0 on, write FirstMatchingElement() instead.',
    );
  return index === -1 ? '$' : `${index}`;
}

const STEPS: Readonly<
  Record<
    string,
    (reader: CSharpReader, argument: CSharpExpression | undefined) => string | undefined
  >
> = {
  FirstMatchingElement: (_, argument) => (argument ? undefined : '$'),
  AllElements: (_, argument) => (argument ? undefined : '$[]'),
  First: (_, argument) => (argument ? undefined : '0'),
  AllMatchingElements: (reader, argument) =>
    argument && `$[${reader.asText(reader.evaluate(argument))}]`,
  ElementAt: (reader, argument) => argument && indexStep(reader, argument),
};

/** The dotted path that an expression names, from the lambda. Undefined when it is not one. */
export function readMemberPath(
  reader: CSharpReader,
  node: CSharpExpression,
  lambda: LambdaParameter,
): string | undefined {
  if (node.kind === 'name') return node.name === lambda.parameter ? '' : undefined;
  if (node.kind === 'cast') return readMemberPath(reader, node.operand, lambda);
  if (node.kind !== 'member' && node.kind !== 'index' && node.kind !== 'call') return undefined;
  const owner =
    node.kind === 'call' ? node.target.kind === 'member' && node.target.target : node.target;
  const parent = owner ? readMemberPath(reader, owner, lambda) : undefined;
  if (parent === undefined) return undefined;
  if (node.kind === 'index') return concatPaths(parent, indexStep(reader, node.index));
  const name =
    node.kind === 'member' ? node.name : node.target.kind === 'member' ? node.target.name : '';
  const stored = reader.fieldAt(concatPaths(lambda.within, parent));
  const isNullable = name === 'Value' && stored?.children.length === 0;
  if (CONVERSIONS.test(name) || isNullable) return parent;
  if (node.kind === 'member')
    return concatPaths(parent, reader.fieldFor(name, concatPaths(lambda.within, parent), node));
  const step = lookUp(STEPS, name)?.(reader, node.args[0]?.value);
  return step === undefined ? undefined : concatPaths(parent, step);
}

/**
 * A builder's field: a lambda, or a name. For a class, the driver reads a name as a property's
 * where it can.
 */
export function readFieldPath(
  reader: CSharpReader,
  given: Evaluated,
  within: EnclosingArray,
  typed: boolean,
): string {
  if (given.meaning.kind === 'lambda') {
    const { parameter, body } = given.meaning.node;
    return (
      readMemberPath(reader, body, { parameter, within }) ??
      reader.fail(`${reader.source(body)} does not name a field.`, body)
    );
  }
  const text = reader.asText(given);
  if (!typed) return text;
  const names: string[] = [];
  for (const name of splitPath(text))
    names.push(
      /^\p{Lu}/u.test(name) ? reader.fieldFor(name, concatPaths(within, ...names), given) : name,
    );
  return joinPath(names);
}
