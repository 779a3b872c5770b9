export { looksLikeCSharp, openCSharp, openModels, useCodeCommands } from './open';
