import { describeModel } from '../support/model';
import { startMongod } from '../support/mongod';

// Only from its third batch on does a write record one batch while the server has another,
// or compute its results.
describeModel(() => startMongod(), {
  only: { 'count up': 4300, 'update to one value': 4300, 'import all': 8200 },
  third: 2,
});
