import {
  asDocument,
  type BsonDocument,
  type BsonValue,
  build,
  doc,
  documentFromFields,
  getField,
  oneFieldDocument,
} from '../../bson';
import type { StoredShape } from '../classes/shapes';
import type { Evaluated } from '../values/meaning';
import type { CSharpReader } from '../values/reader';
import { fieldPath, quotedDocument, translateExpression } from './expressions';
import { type LambdaSymbol, openLambda, rootSymbol, type Translated } from './lambda';

export function translateLambda(
  reader: CSharpReader,
  given: Evaluated,
  ...symbols: LambdaSymbol[]
): Translated {
  const { scope, body } = openLambda(reader, given, ...symbols);
  return translateExpression(scope, body);
}

export interface Projected {
  /** Undefined for `x => x`. */
  readonly projection?: BsonDocument;
  readonly shape: StoredShape;
}

/** A number or a boolean would be taken for "include" or "exclude". */
const quoted = (value: BsonValue): BsonValue =>
  /^(boolean|int32|int64|double|decimal128)$/.test(value.type) ? doc({ $literal: value }) : value;

/** The `$project` that gives an expression's result. */
export function projectResult(result: Translated): Required<Projected> {
  const { shape } = result;
  const value = quotedDocument(result);
  const made = asDocument(value);
  if (!made || made.fields[0]?.name.startsWith('$'))
    return {
      projection: doc({ _v: quoted(value), _id: 0 }),
      shape: { kind: 'wrapped', value: shape },
    };
  const fields = made.fields.map((field) => ({ name: field.name, value: quoted(field.value) }));
  return {
    projection: documentFromFields([
      ...fields,
      ...(getField(made, '_id') ? [] : doc({ _id: 0 }).fields),
    ]),
    shape,
  };
}

export function readStageProjection(
  reader: CSharpReader,
  given: Evaluated,
  on: StoredShape,
): Projected {
  const root = rootSymbol(on);
  const result = translateLambda(reader, given, root);
  return result.value === root.value ? { shape: on } : projectResult(result);
}

/** For a find, the driver writes a field that keeps its name as an inclusion. */
export function readFindProjection(
  reader: CSharpReader,
  given: Evaluated,
  on: StoredShape,
): BsonDocument | undefined {
  const { projection } = readStageProjection(reader, given, on);
  const only = projection && fieldPath(getField(projection, '_v') ?? build(null))?.slice(1);
  if (only)
    return documentFromFields([
      ...oneFieldDocument(only, build(1)).fields,
      ...(/^_id(\.|$)/.test(only) ? [] : doc({ _id: 0 }).fields),
    ]);
  return (
    projection &&
    documentFromFields(
      projection.fields.map(({ name, value }) => ({
        name,
        value: fieldPath(value) === `$${name}` ? build(1) : value,
      })),
    )
  );
}
