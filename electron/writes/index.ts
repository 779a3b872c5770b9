/** The write engine, as the requests use it. It loads on the first write or preview. */

export { dropAccount, saveAccount } from './administration/accounts';
export { endOperation, setProfiler } from './administration/server';
export { chooseBulkWriter } from './bulk/choose';
export { countMatches, planWrite } from './bulk/plan';
export { deleteDocuments, insertDocuments } from './documents';
export { WriteTarget } from './engine/target';
export { Write } from './engine/write';
export { withEntry } from './entry';
export { UndoForecaster, undoObstacle } from './forecast';
export { serverLimits } from './limits';
export { planWritingPipeline, weighMerge } from './pipelines/plan';
export { runWritingPipeline } from './pipelines/run';
export { splitPipeline } from './pipelines/stages';
export { previewUpdate } from './preview';
export { openForSaves, prepareSave, saveDocument, saveDocuments } from './saves';
export { redefineView } from './structure/align';
export { dropIndex, renameCollection, setValidation } from './structure/alter';
export { createCollection, createView } from './structure/create';
export { drop, planDrop } from './structure/drop';
export { createIndex, hideIndex } from './structure/indexes';
export { describeEntry, planUndo } from './undo/plan';
export { stateAfterUndo, undoEntry } from './undo/run';
