export { type Merge, mergeEdits } from './merge';
export { planSave, replacementPipeline, type SavePlan } from './plan';
export { type ProjectionKind, projectionKind } from './projection';
export { describeUnwritable, findUnwritable, type Unwritable } from './unwritable';
