import { describeModels } from './model';

describeModels(true);
