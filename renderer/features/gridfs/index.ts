export { openFiles } from './open';
