export { readSchema } from './read-schema';
export { SchemaSection } from './SchemaSection';
