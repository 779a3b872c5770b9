export * from './command';
export * from './describe';
export * from './no-undo';
export * from './query';
export * from './traits';
