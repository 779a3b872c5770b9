export { FieldInput } from './FieldInput';
export { useFields } from './store';
export { useVocabulary } from './vocabulary';
