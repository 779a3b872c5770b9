export { commandIn, namedElsewhere, openCommand, spreadCommand } from './pasted-command';
export { QueryBar } from './QueryBar';
export { changeQuery, compiledQuery, setFilter } from './tab-query';
