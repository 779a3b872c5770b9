import { describeModel } from '../../support/model';
import { startMongod } from '../../support/mongod';

describeModel(() => startMongod({ replicaSet: false }), { third: 1 });
