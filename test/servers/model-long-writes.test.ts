import { describeModel } from '../support/model';
import { startMongod } from '../support/mongod';

// Only from its third batch on does a write record one batch while the server has another.
describeModel(() => startMongod(), { only: { 'count up': 4300, 'import all': 8200 }, third: 2 });
