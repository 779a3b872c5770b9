import { asDocument } from '../bson';
import { updateOperatorNames } from '../update/operators';
import { Evaluator } from './evaluator';
import { type Given, Unfilled } from './meaning';
import { arrayFiltersOf, type Operation, optionsOf, updateOf } from './operation';
import { parseStatements } from './parse';
import { filterOf } from './predicates';
import type { Blank, CSharpOptions, NameMatch, Reader } from './reader';

export interface CSharpReading extends Readonly<Operation> {
  /** Values that the code takes from elsewhere. Until all are filled, Undefined holds their places. */
  readonly blanks: readonly Blank[];
  readonly mapping: readonly NameMatch[];
  readonly notes: readonly string[];
}

const UPDATE_OPERATOR_NAMES = updateOperatorNames();

/** What a definition adds when no call on a collection says what it is for. */
function partOf(reader: Reader, given: Given): Operation {
  const { meaning } = given;
  const value = meaning.kind === 'bson' ? meaning.value : undefined;
  const document =
    value?.type === 'string' && value.value.trim().startsWith('{')
      ? reader.documentOf(given)
      : asDocument(value);
  if (document)
    return UPDATE_OPERATOR_NAMES.has(document.fields[0]?.name ?? '')
      ? { update: document }
      : { filter: document };
  if (meaning.kind === 'filter' || meaning.kind === 'lambda')
    return { filter: filterOf(reader, given, '') };
  if (meaning.kind === 'arrayFilter') return { arrayFilters: [meaning.value] };
  if (meaning.kind === 'list' && meaning.items.some(({ kind }) => kind === 'arrayFilter'))
    return { arrayFilters: arrayFiltersOf(reader, given) };
  if (meaning.kind === 'object' && meaning.type.endsWith('Options'))
    return optionsOf(reader, given);
  if (meaning.kind === 'definition')
    return meaning.of === 'Update'
      ? { update: updateOf(reader, given) }
      : { [meaning.of.toLowerCase()]: meaning.value };
  if (meaning.kind === 'blank') throw new Unfilled(meaning.name);
  return meaning.kind === 'handle' || meaning.kind === 'builder'
    ? {}
    : reader.fail('This is not a filter or an update, and nothing uses it.', given);
}

function readOperation(evaluator: Evaluator, loose: Given[]): Operation {
  const { reader, variables } = evaluator;
  const operation = { ...evaluator.operation };
  const unused = [...variables.values()].flatMap(({ given, used }) => (used ? [] : given));
  for (const given of [...unused, ...loose].sort((a, b) => a.start - b.start)) {
    const part = partOf(reader, given);
    const [name] = Object.keys(part);
    if (name && evaluator.operation)
      reader.fail('The operation does not use this. Remove it, or pass it in.', given);
    const taken = Object.keys(part).find((key) => key !== 'arrayFilters' && key in operation);
    if (taken)
      reader.fail(`This is a second ${taken}. Join the two, or paste one at a time.`, given);
    Object.assign(
      operation,
      part,
      part.arrayFilters && {
        arrayFilters: [...(operation.arrayFilters ?? []), ...part.arrayFilters],
      },
    );
  }
  return operation;
}

/** Reads C# that builds a filter or an update. What is not supported is a `ParseError` with its position. */
export function parseCSharp(text: string, options: CSharpOptions = {}): CSharpReading {
  const evaluator = new Evaluator(text, options);
  const { reader, variables } = evaluator;
  const loose: Given[] = [];
  for (const { variable, type, value } of parseStatements(text)) {
    const given = evaluator.evaluate(value, type?.name === 'var' ? undefined : type);
    const earlier = variable === undefined ? undefined : variables.get(variable);
    if (earlier && !earlier.used && earlier.given.meaning.kind !== 'bson')
      reader.notes.add(`${variable} is assigned again, so its earlier value is not sent.`);
    if (variable === undefined) loose.push(given);
    else variables.set(variable, { given, used: false });
  }
  const operation = unlessUnfilled(() => readOperation(evaluator, loose));
  const blanks = [...reader.blanks.values()];
  if (!operation.filter && !operation.update && !operation.arrayFilters && blanks.length === 0)
    reader.fail('No filter or update was found in this code.', { start: 0, end: text.length });
  return { ...operation, blanks, mapping: [...reader.mapping.values()], notes: [...reader.notes] };
}

function unlessUnfilled(read: () => Operation): Operation {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unfilled) return {};
    throw error;
  }
}
