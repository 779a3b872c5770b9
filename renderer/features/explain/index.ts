export { ExplainDialog } from './ExplainDialog';
