export { findField, flattenFields, type SampledField, sampleFields, usualType } from './fields';
