export { buildIndex } from './builds';
export { IndexesSection } from './IndexesSection';
