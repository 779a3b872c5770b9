/** Narrows a change stream by a filter on documents, and turns its events into differences. */
import {
  asDocument,
  asItems,
  asString,
  type BsonDocument,
  type BsonValue,
  bsonArray,
  type DocumentDifference,
  diffDocuments,
  doc,
  documentFromFields,
  getAt,
  getField,
  isWithinPath,
  splitPath,
} from '../bson';
import { DocentError } from '../errors';

export interface SeenChange {
  /** As the server names it, such as `insert` or `drop`. */
  readonly operation: string;
  readonly collection: string;
  readonly id: BsonValue | undefined;
  readonly millis: number;
  readonly differences: readonly DocumentDifference[];
  readonly isTooLarge?: boolean;
}

function prefixed(filter: BsonDocument, prefix: string): BsonDocument {
  return documentFromFields(
    filter.fields.map(({ name, value }) => {
      if (!name.startsWith('$'))
        return { name: `${isWithinPath(name, '_id') ? 'documentKey' : prefix}.${name}`, value };
      if (!/^\$(and|or|nor)$/.test(name))
        throw new DocentError(
          'bad-filter',
          `${name} cannot narrow changes.`,
          'Use conditions on fields.',
        );
      return {
        name,
        value: bsonArray(
          asItems(value).map((clause) =>
            clause.type === 'document' ? prefixed(clause, prefix) : clause,
          ),
        ),
      };
    }),
  );
}

/** Keeps the changes to documents that match now or matched before, and those whose document is not known. */
export function changeMatchStage(filter: BsonDocument): BsonDocument {
  const sides = ['fullDocument', 'fullDocumentBeforeChange'];
  const onIds = filter.fields.filter(({ name }) => isWithinPath(name, '_id'));
  const matching = sides.map((side) =>
    doc({ $and: [doc({ [side]: doc({ $type: 'object' }) }), prefixed(filter, side)] }),
  );
  const unknown = doc({
    $and: [...sides.map((side) => doc({ [side]: null })), prefixed(documentFromFields(onIds), '')],
  });
  return doc({ $match: doc({ $or: [...matching, unknown, doc({ documentKey: null })] }) });
}

const withoutId = (document: BsonDocument | undefined): BsonDocument =>
  documentFromFields(document?.fields.filter(({ name }) => name !== '_id') ?? []);

export const differencesBetween = (
  before: BsonDocument | undefined,
  after: BsonDocument | undefined,
): DocumentDifference[] => diffDocuments(withoutId(before), withoutId(after));

/** The document that a look-up gives may be newer than the event, so only the description is used. */
function describedUpdate(
  description: BsonDocument,
  old: BsonDocument | undefined,
): DocumentDifference[] {
  const at = (dotted: string): Pick<DocumentDifference, 'path' | 'before'> => {
    const path: (string | number)[] = [];
    for (const step of splitPath(dotted))
      path.push(old && getAt(old, path)?.type === 'array' ? Number(step) : step);
    return { path, before: old && getAt(old, path) };
  };
  const changed = (name: string, after: BsonValue): DocumentDifference => {
    const { path, before } = at(name);
    return {
      kind: old && !before ? 'added' : 'changed',
      path,
      before,
      after,
      typeChanged: before !== undefined && before.type !== after.type,
    };
  };
  return [
    ...(asDocument(getField(description, 'updatedFields'))?.fields.map(({ name, value }) =>
      changed(name, value),
    ) ?? []),
    ...asItems(getField(description, 'removedFields')).map(
      (name): DocumentDifference => ({
        kind: 'removed',
        typeChanged: false,
        ...at(asString(name) ?? ''),
      }),
    ),
    ...asItems(getField(description, 'truncatedArrays')).flatMap((cut) => {
      const size = cut.type === 'document' && getField(cut, 'newSize');
      return size ? changed(`${asString(getField(cut, 'field'))}.length`, size) : [];
    }),
  ];
}

export function readChangeEvent(event: BsonDocument): SeenChange {
  const [old, now, description] = [
    'fullDocumentBeforeChange',
    'fullDocument',
    'updateDescription',
  ].map((name) => asDocument(getField(event, name)));
  const wallTime = getField(event, 'wallTime');
  const clusterTime = getField(event, 'clusterTime');
  return {
    operation: asString(getField(event, 'operationType')) ?? '',
    collection: asString(getAt(event, ['ns', 'coll'])) ?? '',
    id: getAt(event, ['documentKey', '_id']),
    millis:
      wallTime?.type === 'date'
        ? Number(wallTime.millis)
        : clusterTime?.type === 'timestamp'
          ? clusterTime.seconds * 1000
          : 0,
    differences: description ? describedUpdate(description, old) : differencesBetween(old, now),
    isTooLarge: getField(event, 'isTooLarge') !== undefined,
  };
}
