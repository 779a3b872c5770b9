export { fillFromCommand, replaceCommand, replaceUpdate } from './tab-update';
export { UpdateSection } from './UpdateSection';
