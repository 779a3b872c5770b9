export { ensureSample, resetSample } from './seed';
