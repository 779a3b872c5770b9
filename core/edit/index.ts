export { mergeEdits, replaySave } from './merge';
export { planSave, type SavePlan } from './plan';
export { type ProjectionKind, projectionKind } from './projection';
export {
  describeUnwritable,
  findRepeatedName,
  findUnwritable,
  type Unwritable,
} from './unwritable';
