export { PREVIEW_DATABASE_PREFIX, SAMPLE_DATABASE } from './names';
export { PrivateMongod } from './private-mongod';
export { ensureSample, resetSample } from './seed';
