export type { RowActions } from './actions';
export { ReadOnlyResults } from './ReadOnlyResults';
export { ResultsView } from './ResultsView';
export { idKeyOf, ResultSet, useResults } from './result-set';
export { selectedDocuments, useSelection } from './selection';
