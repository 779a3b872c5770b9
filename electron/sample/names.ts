import { PREVIEW_DATABASE_PREFIX } from '../local-mongod/preview-databases';
export const SAMPLE_DATABASE = 'sample';

/** The private mongod's own databases are no part of the sample. */
export const isInternalDatabase = (name: string): boolean =>
  /^(admin|config|local|docent_.*)$/.test(name) || name.startsWith(PREVIEW_DATABASE_PREFIX);
