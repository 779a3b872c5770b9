export * from './preview';
export * from './stages';
export * from './templates';
