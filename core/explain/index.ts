export { type ExplainedPlan, flattenSteps, type PlanStep, readPlan, UNKNOWN_STAGE } from './plan';
export type { ExplainReply } from './reply';
export { leadingQuery, suggestIndex } from './suggest';
export { verdictOn } from './verdict';
