export { explain } from './open';
