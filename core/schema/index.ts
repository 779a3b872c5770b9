export {
  arrayOnPath,
  findField,
  flattenFields,
  type SampledField,
  sampleFields,
  usualType,
} from '../query/sampled-fields';
export {
  analyseSchema,
  type FieldSchema,
  type Schema,
  SchemaAnalysis,
  type TypeCount,
} from './analysis';
export type { Bar, Chart } from './chart';
export { barCondition } from './conditions';
export { validatorFor } from './json-schema';
