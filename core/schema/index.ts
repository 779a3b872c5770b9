export {
  analyseSchema,
  type FieldSchema,
  type Schema,
  SchemaAnalysis,
  type TypeCount,
} from './analysis';
export type { Chart, ChartBar } from './chart';
export { barCondition } from './conditions';
export { validatorFor } from './json-schema';
