export { AggregateSection } from './AggregateSection';
