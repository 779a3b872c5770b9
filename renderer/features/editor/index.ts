export { DraftsButton } from './DraftsButton';
export { EditorHost } from './EditorHost';
export { cloneDocument, editField, insertDocuments, openDocument, viewDocument } from './open';
export { restoreDrafts, useHasDraft } from './store';
