export { Explorer } from './Explorer';
export { useKnownCollections } from './store';
