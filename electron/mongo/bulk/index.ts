export { describeWritable } from './description';
export { MOST_TRACKED, planDeleting, planWrite, undoObstacle } from './plan';
export { writeAtOnce, writeInBatches } from './run';
