import { type BsonValue, doc } from '../bson';
import { callToBson } from '../codegen/server-call';
import type { UpdateCommand } from '../update';
import type { CSharpOperation } from './values/meaning';

/** Undefined unless the code has both a filter and an update. Without a method, it updates one document. */
export function toUpdateCommand(operation: CSharpOperation): UpdateCommand | undefined {
  const {
    method,
    filter,
    update,
    arrayFilters = [],
    upsert = false,
    sort,
    returnDocument,
    collation,
    hint,
  } = operation;
  const own = method === 'updateMany' || method === 'findOneAndUpdate' ? method : 'updateOne';
  return (
    filter &&
    update && {
      method: own,
      filter,
      update,
      arrayFilters,
      upsert,
      sort,
      returnDocument,
      collation,
      hint,
    }
  );
}

export const pipelineOptions = ({
  allowDiskUse,
  collation,
  hint,
  maxTimeMS,
}: CSharpOperation): ReturnType<typeof doc> => doc({ allowDiskUse, collation, hint, maxTimeMS });

/** The database command. For a find or a pipeline without options, it is just the filter or the stages. */
export function operationToBson(operation: CSharpOperation, collection: string): BsonValue {
  const {
    method,
    filter,
    update,
    pipeline,
    replacement,
    sort,
    projection,
    collation,
    hint,
    upsert,
    skip,
    limit,
    maxTimeMS,
  } = operation;
  const place = { database: '', collection };
  if (pipeline)
    return callToBson({
      ...place,
      kind: 'pipeline',
      stages: pipeline,
      options: pipelineOptions(operation),
    });
  if (operation.documents) return doc({ insert: collection, documents: operation.documents });
  if (method?.startsWith('findOneAnd')) {
    const { arrayFilters, returnDocument } = operation;
    const change = {
      remove: method === 'findOneAndDelete' || undefined,
      update: update ?? replacement,
      new: returnDocument === 'after' || undefined,
    };
    return doc({
      findAndModify: collection,
      query: filter,
      sort,
      ...change,
      fields: projection,
      upsert,
      arrayFilters,
      collation,
      hint,
      maxTimeMS,
    });
  }
  const command = toUpdateCommand(operation);
  if (command) return callToBson({ ...place, kind: 'update', command });
  if (replacement)
    return doc({
      update: collection,
      updates: [doc({ q: filter, u: replacement, upsert, sort, collation, hint })],
    });
  if (method?.startsWith('delete'))
    return doc({
      delete: collection,
      deletes: [doc({ q: filter, limit: method === 'deleteOne' ? 1 : 0, collation, hint })],
    });
  if (method === 'distinct')
    return doc({ distinct: collection, key: operation.field, query: filter, collation, maxTimeMS });
  if (filter)
    return callToBson({
      ...place,
      kind: 'find',
      filter,
      sort,
      projection,
      collation,
      hint,
      skip,
      limit,
      maxTimeMS,
    });
  return update && !operation.arrayFilters
    ? update
    : doc({ update, arrayFilters: operation.arrayFilters });
}
