export { DocumentsSection } from './DocumentsSection';
export { runQuery, startActiveRun, useRun } from './runs';
