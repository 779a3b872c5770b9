export type { Subject } from '../../../core/codegen/server-call';
export { openPreview, QueryPreview } from './QueryPreview';
export { useModels } from './use-models';
