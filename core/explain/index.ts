export { type ExplainReply, type Plan, type PlanStep, readPlan, stepsOf } from './plan';
export { leadingQuery, suggestIndex } from './suggest';
export { type Verdict, verdictOn } from './verdict';
