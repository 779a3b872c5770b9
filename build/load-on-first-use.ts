import { isBuiltin } from 'node:module';
import type { Plugin, Rolldown } from 'vite';

/** What the driver loads at its start, but needs only for some connections. */
const LATE_MODULES = ['@mongodb-js/saslprep', 'socks', 'tr46', 'dns', 'http', 'tls'];
const IMPORTERS = /[\\/]node_modules[\\/](mongodb|whatwg-url)[\\/]lib[\\/]/;
const STAND_IN = '\0late:';

/** The driver is in this folder too, since the main process and the worker share it. */
const FOLDER = 'chunks';
const fileName = (name: string): string => `late-${name.replace(/.*\//, '')}.js`;

/** Gives the driver a stand-in for each, which loads the module when a member is first read. */
export const loadOnFirstUse: Plugin = {
  name: 'load-on-first-use',
  enforce: 'pre',
  resolveId: {
    filter: { id: new RegExp(`^(${LATE_MODULES.join('|')}|\\./late-.*)$`) },
    handler(id, importer = ''): Rolldown.ResolveIdResult {
      if (importer.startsWith(STAND_IN)) return { id, external: true };
      return IMPORTERS.test(importer) ? STAND_IN + id : null;
    },
  },
  load: {
    filter: { id: new RegExp(`^${STAND_IN}`) },
    handler(id): string {
      const name = id.slice(STAND_IN.length);
      if (!isBuiltin(name))
        this.emitFile({ type: 'chunk', id: name, fileName: `${FOLDER}/${fileName(name)}` });
      const path = JSON.stringify(isBuiltin(name) ? name : `./${fileName(name)}`);
      return `module.exports = new Proxy({}, { get: (_, member) => require(${path})[member] });`;
    },
  },
};
