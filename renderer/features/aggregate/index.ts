export { AggregateSection } from './AggregateSection';
export { fillFromText } from './tab-pipeline';
