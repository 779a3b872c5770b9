export { admitDrop, FileDrop, hasFiles } from './FileDrop';
export {
  type Offer,
  openCopy,
  openExport,
  openImport,
  transferMenu,
  wholeCollection,
} from './open';
export { showSaved } from './saved';
