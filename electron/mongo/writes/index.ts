export { findById, shardKeyOf } from './address';
export { buildGuard, guardHolds, WHOLE_DOCUMENT } from './guard';
export { type InsertResult, insertDocuments } from './insert';
export { deleteDocument, type SaveResult, saveDocument } from './save';
