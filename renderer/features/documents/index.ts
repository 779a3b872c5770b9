export { DocumentsSection } from './DocumentsSection';
export { runQuery, useRun } from './runs';
