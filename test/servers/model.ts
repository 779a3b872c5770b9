import { describe } from 'vitest';
import { describeModel } from '../support/model';
import { MATRIX } from './matrix';

/** `npm test` runs the model test on MongoDB 6.0.5. The others are in two files, one for each core. */
export function describeModels(areImitations: boolean) {
  const servers = Object.entries(MATRIX).filter(
    ([name]) => name !== 'MongoDB 6.0.5' && name.startsWith('imitated') === areImitations,
  );
  describe.each(servers)('%s', (_, { start, model }) => describeModel(start, model));
}
