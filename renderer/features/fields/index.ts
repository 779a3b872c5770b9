export { useFields } from './store';
export { useVocabulary } from './vocabulary';
