import { asDocument } from '../bson';
import { updateOperatorNames } from '../update/operators';
import { CSharpEvaluator } from './evaluator';
import { type Evaluated, UnfilledBlankError } from './meaning';
import { type CSharpOperation, readArrayFilters, readOptions, readUpdate } from './operation';
import { parseStatements } from './parse';
import { readFilter } from './predicates';
import type { CSharpBlank, CSharpOptions, CSharpReader, NameMatch } from './reader';

export interface CSharpReading extends Readonly<CSharpOperation> {
  /**
   * Values that the code takes from elsewhere. Until all are filled, Undefined holds their places.
   */
  readonly blanks: readonly CSharpBlank[];
  readonly mapping: readonly NameMatch[];
  readonly notes: readonly string[];
}

const UPDATE_OPERATOR_NAMES = updateOperatorNames();

/** Works out what a value is for when it is not passed to any call on a collection. */
function readLoosePart(reader: CSharpReader, given: Evaluated): CSharpOperation {
  const { meaning } = given;
  const value = meaning.kind === 'bson' ? meaning.value : undefined;
  const document =
    value?.type === 'string' && value.value.trim().startsWith('{')
      ? reader.asDocument(given)
      : asDocument(value);
  if (document)
    return UPDATE_OPERATOR_NAMES.has(document.fields[0]?.name ?? '')
      ? { update: document }
      : { filter: document };
  if (meaning.kind === 'filter' || meaning.kind === 'lambda')
    return { filter: readFilter(reader, given, '') };
  if (meaning.kind === 'arrayFilter') return { arrayFilters: [meaning.value] };
  if (meaning.kind === 'list' && meaning.items.some(({ kind }) => kind === 'arrayFilter'))
    return { arrayFilters: readArrayFilters(reader, given) };
  if (meaning.kind === 'object' && meaning.type.endsWith('Options'))
    return readOptions(reader, given);
  if (meaning.kind === 'definition')
    return meaning.of === 'Update'
      ? { update: readUpdate(reader, given) }
      : { [meaning.of.toLowerCase()]: meaning.value };
  if (meaning.kind === 'blank') throw new UnfilledBlankError(meaning.name);
  return meaning.kind === 'handle' || meaning.kind === 'builder'
    ? {}
    : reader.fail('This is not a filter or an update, and nothing uses it.', given);
}

function readOperation(evaluator: CSharpEvaluator, loose: Evaluated[]): CSharpOperation {
  const { reader, variables } = evaluator;
  const operation = { ...evaluator.operation };
  const unused = [...variables.values()].flatMap(({ given, used }) => (used ? [] : given));
  for (const given of [...unused, ...loose].sort((a, b) => a.start - b.start)) {
    const part = readLoosePart(reader, given);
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

/**
 * Reads C# that builds a filter or an update. What is not supported is a `ParseError` with its
 * position.
 */
export function parseCSharp(text: string, options: CSharpOptions = {}): CSharpReading {
  const evaluator = new CSharpEvaluator(text, options);
  const { reader, variables } = evaluator;
  const loose: Evaluated[] = [];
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

function unlessUnfilled(read: () => CSharpOperation): CSharpOperation {
  try {
    return read();
  } catch (error) {
    if (error instanceof UnfilledBlankError) return {};
    throw error;
  }
}
