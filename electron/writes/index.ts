/** The write engine, as the requests use it. It loads on the first write or preview. */
export { insertsOrDeletes, planWrite } from './bulk/plan';
export { writeAtOnce, writeInBatches } from './bulk/run';
export { deleteDocuments, insertDocuments, prepareSave, saveDocument } from './documents';
export { WriteTarget } from './engine/target';
export { Write } from './engine/write';
export { withEntry } from './entry';
export { Forecast, MOST_TRACKED, undoObstacle } from './forecast';
export { serverLimits } from './limits';
export { planWritingPipeline, weighMerge } from './pipelines/plan';
export { runWritingPipeline } from './pipelines/run';
export { splitPipeline } from './pipelines/stages';
export { previewUpdate } from './preview';
export { dropIndex, renameCollection, setValidation } from './structure/alter';
export { drop, planDrop } from './structure/drop';
export { describeEntry, planUndo } from './undo/plan';
export { undoEntry } from './undo/run';
