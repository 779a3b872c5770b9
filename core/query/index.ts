export { breakDown } from './breakdown';
export {
  type CompiledQuery,
  compileQuery,
  problemIn,
  sortDirection,
  type TextProblem,
} from './compile';
export { conjuncts, isOperators, joinConjuncts } from './conjuncts';
export { conditionOn, narrowFilter } from './narrow';
export { isFindCommand, queryFromCommand, summarizeQuery } from './shell';
export * from './text';
