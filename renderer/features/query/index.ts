export { QueryBar } from './QueryBar';
export { changeQuery, compiledQuery, setFilter, spreadCommand } from './tab-query';
