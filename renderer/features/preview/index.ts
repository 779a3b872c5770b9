export type { Subject } from '../../../core/query/subject';
export { openPreview, QueryPreview } from './QueryPreview';
export { useModels } from './use-models';
