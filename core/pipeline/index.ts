export * from './added-fields';
export * from './distinct';
export * from './forms';
export * from './options';
export * from './preview';
export * from './stages';
export * from './templates';
