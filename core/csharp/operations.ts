/** Reads one operation, or the loose parts of a paste that has none. */

import { asDocument, asString, type BsonDocument } from '../bson';
import { updateOperatorNames } from '../update/operators';
import type { StoredShape } from './classes/shapes';
import { readCollectionCall, readUpdate, WRITE_MODEL } from './driver/collection';
import { readDefinition } from './driver/definitions';
import { readFilter } from './driver/field-call';
import { readArrayFilters, readOptions } from './driver/options';
import { finishQuery } from './driver/queries';
import { readStages } from './driver/stages';
import { documentShape, takeArguments } from './flow/calls';
import { guessDocumentClass } from './flow/document-class';
import type { CodeBody, OperationSite } from './flow/sites';
import { type CSharpExpression, namedType, sourceText } from './syntax/tree';
import { dottedName } from './syntax/walk';
import { type CSharpOperation, type Evaluated, heldValue } from './values/meaning';
import { asRootShape } from './values/members';
import type { CSharpReader } from './values/reader';

function readWriteModel({ scope, node }: OperationSite): CSharpOperation | undefined {
  const name = node.kind === 'new' ? WRITE_MODEL.exec(node.type?.name ?? '')?.[1] : undefined;
  if (node.kind !== 'new' || !name) return undefined;
  const [type] = node.type?.typeArguments ?? [];
  const args = takeArguments(scope, { ...node, name, typeArguments: [] });
  const shape = documentShape(scope, type && scope.shape(type), args, '');
  const options = scope.evaluate({ ...node, type: namedType('ModelOptions'), args: [] });
  scope.reader.remark('note', 'This is one model of a bulk write.');
  return {
    ...args.use(() => readCollectionCall(name, args, shape)),
    ...readOptions(scope.reader, options, shape),
  };
}

export function readSite(site: OperationSite): CSharpOperation {
  const { scope, node, body, afterwards, handedTo, doubtful } = site;
  const { reader, engine } = scope;
  if (body.damage) reader.fail(body.damage.reason, body.damage);
  Object.assign(engine, { site: node, doubtful });
  if (afterwards)
    reader.remark(
      'hint',
      `${afterwards.name} runs in the program, after all the results have arrived. The server does not see it.`,
    );
  if (handedTo)
    reader.assume(
      `${sourceText(handedTo).slice(0, 60)} is taken to send the query as it is, and to add nothing.`,
    );
  for (const { variable, scope: then } of body.loose)
    if (variable && then.variable(variable)?.role === 'definition')
      reader.remark('hint', `${variable} is made, but nothing uses it.`);
  const model = readWriteModel(site);
  if (model) return model;
  const given = scope.evaluate(node);
  if (given.meaning.kind === 'query') return finishQuery(given.meaning);
  if (given.meaning.kind === 'pending') return {};
  return reader.fail(
    `${sourceText(node).slice(0, 60)} is not an operation that Docent can read.`,
    node,
  );
}

const UPDATE_OPERATOR_NAMES = updateOperatorNames();
const STAGE_NAME =
  /^\$(match|group|project|sort|limit|skip|lookup|unwind|count|facet|addFields|sample|replaceRoot|bucket|search|geoNear|sortByCount)$/;

const firstName = (document: BsonDocument | undefined): string => document?.fields[0]?.name ?? '';

/** Works out what a value is for when it is not passed to any call on a collection. */
function readLoosePart(
  reader: CSharpReader,
  given: Evaluated,
  node: CSharpExpression | undefined,
): CSharpOperation {
  const { meaning } = given;
  const on = (): StoredShape =>
    meaning.kind === 'definition' && meaning.shape
      ? asRootShape(meaning.shape)
      : guessDocumentClass(reader, '', node);
  const value = heldValue(given);
  const document = asString(value)?.trim().startsWith('{')
    ? reader.asDocument(given)
    : asDocument(value);
  if (document && STAGE_NAME.test(firstName(document))) return { pipeline: [document] };
  if (document)
    return UPDATE_OPERATOR_NAMES.has(firstName(document))
      ? { update: document }
      : { filter: document };
  if (meaning.kind === 'lambda' || (meaning.kind === 'definition' && meaning.of === 'Filter'))
    return { filter: readFilter(reader, given, on()) };
  if (meaning.kind === 'definition' && meaning.of !== 'Filter')
    return { [meaning.of.toLowerCase()]: readDefinition(reader, given, meaning.of, on()) };
  if (meaning.kind === 'stages')
    return meaning.isUpdate
      ? { update: readUpdate(reader, given, on()) }
      : { pipeline: readStages(reader, given, on()).stages };
  if (meaning.kind === 'arrayFilter') return { arrayFilters: [meaning.value] };
  if (meaning.kind === 'object' && meaning.type.name.endsWith('Options'))
    return readOptions(reader, given, on());
  const items = meaning.kind === 'list' ? meaning.items : [];
  if (items.some((item) => item.meaning.kind === 'arrayFilter'))
    return { arrayFilters: readArrayFilters(reader, given) };
  const isPipeline = items.some(
    (item) =>
      item.meaning.kind === 'stages' || STAGE_NAME.test(firstName(asDocument(heldValue(item)))),
  );
  return isPipeline ? { pipeline: readStages(reader, given, on()).stages } : {};
}

export function readLooseParts(
  reader: CSharpReader,
  { loose, returning, damage }: CodeBody,
): CSharpOperation {
  if (damage) reader.fail(damage.reason, damage);
  const returned = returning?.scope.engine.run(returning.scope, returning.body);
  if (returned) return readLoosePart(reader, returned, undefined);
  let operation: CSharpOperation = {};
  for (const { node, scope, variable } of loose.toSorted((a, b) => a.node.start - b.node.start)) {
    const given = scope.evaluate(node);
    // A name that stands alone, such as `filter`, is whatever the user fills in.
    if (!variable && loose.length === 1 && dottedName(node)) reader.require(given);
    const part = readLoosePart(
      reader,
      given,
      (variable && scope.variable(variable)?.origin?.node) || node,
    );
    const taken = Object.keys(part).find((key) => key !== 'arrayFilters' && key in operation);
    if (taken)
      reader.fail(`This is a second ${taken}. Join the two, or paste one at a time.`, node);
    const arrayFilters = part.arrayFilters && [
      ...(operation.arrayFilters ?? []),
      ...part.arrayFilters,
    ];
    operation = { ...operation, ...part, ...(arrayFilters && { arrayFilters }) };
  }
  return operation;
}
