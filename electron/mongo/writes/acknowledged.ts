import type { Collection, CommandOperationOptions } from 'mongodb';

/** With `w=0` in the connection string, nobody would learn whether a write happened. */
export function acknowledged(collection: Collection): CommandOperationOptions {
  return collection.writeConcern?.w === 0 ? { writeConcern: { w: 1 } } : {};
}
