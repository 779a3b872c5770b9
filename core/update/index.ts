export type { UpdateCommand } from './command';
export { updateFromBson } from './from-bson';
export * from './model';
export * from './operators';
export * from './paths';
export { countRawRows } from './raw-rows';
export * from './shell';
export * from './suggest';
export { PIPELINE_ID, sketchUpdate, type UpdateParts, updateToBson } from './to-bson';
