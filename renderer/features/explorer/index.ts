export { Explorer } from './Explorer';
export { useCollectionKind, useKnownCollections } from './store';
