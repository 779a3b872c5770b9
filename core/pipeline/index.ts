export * from './forms';
export * from './preview';
export * from './stages';
export * from './templates';
