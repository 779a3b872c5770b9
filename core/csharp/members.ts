import { concatPaths, joinPath, splitPath } from '../bson';
import { entryOf } from './arguments';
import type { Given, Within } from './meaning';
import type { Reader } from './reader';
import type { Expression } from './tree';

/** The lambda parameter that stands for a document or an element. */
export interface Subject {
  readonly parameter: string;
  readonly within: Within;
}

/** Calls that only change how C# sees a value. */
const CONVERSIONS = /^(As(Bson\w+|String|Int32|Int64|Double|Boolean|ObjectId|Guid)|OfType|Cast)$/;

function indexStep(reader: Reader, node: Expression): string {
  const given = reader.evaluate(node);
  if (given.meaning.kind === 'bson' && given.meaning.value.type === 'string')
    return given.meaning.value.value;
  const index = reader.numberOf(given);
  if (index === -1)
    reader.notes.add(
      'The index -1 stands for $. From driver 3.0 on, write FirstMatchingElement() instead.',
    );
  return index === -1 ? '$' : `${index}`;
}

const STEPS: Readonly<
  Record<string, (reader: Reader, argument: Expression | undefined) => string | undefined>
> = {
  FirstMatchingElement: (_, argument) => (argument ? undefined : '$'),
  AllElements: (_, argument) => (argument ? undefined : '$[]'),
  First: (_, argument) => (argument ? undefined : '0'),
  AllMatchingElements: (reader, argument) =>
    argument && `$[${reader.textOf(reader.evaluate(argument))}]`,
  ElementAt: (reader, argument) => argument && indexStep(reader, argument),
};

/** The dotted path that an expression names, from the subject. Undefined when it is not one. */
export function pathOf(reader: Reader, node: Expression, subject: Subject): string | undefined {
  if (node.kind === 'name') return node.name === subject.parameter ? '' : undefined;
  if (node.kind === 'cast') return pathOf(reader, node.operand, subject);
  if (node.kind !== 'member' && node.kind !== 'index' && node.kind !== 'call') return undefined;
  const owner =
    node.kind === 'call' ? node.target.kind === 'member' && node.target.target : node.target;
  const parent = owner ? pathOf(reader, owner, subject) : undefined;
  if (parent === undefined) return undefined;
  if (node.kind === 'index') return concatPaths(parent, indexStep(reader, node.index));
  const name =
    node.kind === 'member' ? node.name : node.target.kind === 'member' ? node.target.name : '';
  const stored = reader.fieldAt(concatPaths(subject.within, parent));
  const isNullable = name === 'Value' && stored?.children.length === 0;
  if (CONVERSIONS.test(name) || isNullable) return parent;
  if (node.kind === 'member')
    return concatPaths(parent, reader.fieldFor(name, concatPaths(subject.within, parent), node));
  const step = entryOf(STEPS, name)?.(reader, node.args[0]?.value);
  return step === undefined ? undefined : concatPaths(parent, step);
}

/** A builder's field: a lambda, or a name. For a class, the driver reads a name as a property's where it can. */
export function fieldOf(reader: Reader, given: Given, within: Within, typed: boolean): string {
  if (given.meaning.kind === 'lambda') {
    const { parameter, body } = given.meaning.node;
    return (
      pathOf(reader, body, { parameter, within }) ??
      reader.fail(`${reader.source(body)} does not name a field.`, body)
    );
  }
  const text = reader.textOf(given);
  if (!typed) return text;
  const names: string[] = [];
  for (const name of splitPath(text))
    names.push(
      /^\p{Lu}/u.test(name) ? reader.fieldFor(name, concatPaths(within, ...names), given) : name,
    );
  return joinPath(names);
}
