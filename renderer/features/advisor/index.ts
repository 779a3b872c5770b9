export { FilterAdvice } from './FilterAdvice';
export { NoResults } from './NoResults';
export { UpdateAdvice } from './UpdateAdvice';
