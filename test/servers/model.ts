import { describe } from 'vitest';
import { describeModel } from '../support/model';
import { MATRIX } from './matrix';

/** The main server runs every schedule, and the others take turns. They are in two files, one for each core. */
export function describeModels(areImitations: boolean) {
  for (const [at, [name, { start, model }]] of Object.entries(MATRIX).entries()) {
    const third = name === 'MongoDB 6.0.5' ? undefined : at % 3;
    if (name.startsWith('imitated') === areImitations)
      describe(name, () => describeModel(start, { ...model, third }));
  }
}
