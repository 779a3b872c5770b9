export type { Subject } from '../../../core/query/subject';
export { QueryPreview } from './QueryPreview';
export { useModels } from './use-models';
