export * from './command';
export * from './describe';
export * from './query';
export * from './traits';
