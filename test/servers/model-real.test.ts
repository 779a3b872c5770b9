import { describeModels } from './model';

describeModels(false);
