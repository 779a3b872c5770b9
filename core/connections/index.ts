export * from './mechanisms';
export * from './options';
export * from './secrets';
export * from './uri';
