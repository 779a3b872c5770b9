export { describeWritable, takesTransactions } from './description';
export { planDeleting, planWrite, undoObstacle } from './plan';
export { writeAtOnce, writeInBatches } from './run';
