import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import react from '@vitejs/plugin-react';
import { defineConfig, type MainViteConfig } from 'electron-vite';
import type { Plugin } from 'vite';
import { loadOnFirstUse } from './load-on-first-use';

/** The driver looks for these at run time and works without them. */
const OPTIONAL_DRIVER_MODULES = [
  '@mongodb-js/zstd',
  'gcp-metadata',
  'kerberos',
  'mongodb-client-encryption',
  'snappy',
];

/**
 * The driver insists on finding the AWS SDK, although Docent hands it the credentials. An empty
 * module satisfies it, and keeps the SDK out of what loads at launch.
 */
const emptyAwsSdkForDriver: Plugin = {
  name: 'empty-aws-sdk-for-driver',
  enforce: 'pre',
  resolveId: {
    filter: { id: /^@aws-sdk\/credential-providers$/ },
    handler: (_id, importer = '') =>
      /[\\/]mongodb[\\/]lib[\\/]/.test(importer) ? '\0no-aws' : null,
  },
  load: { filter: { id: /^\0no-aws$/ }, handler: () => 'export {};' },
};

/** The notices that the bundled packages' licences ask for. */
const LICENCES = { fileName: 'third-party-licences.md' };

/** Vite's list leaves out the packages that only a web worker uses. */
const treeSitterLicences: Plugin = {
  name: 'tree-sitter-licences',
  generateBundle(): void {
    const source = ['web-tree-sitter', 'tree-sitter-c-sharp']
      .map(
        (name) => `## ${name}\n\n${readFileSync(resolve('node_modules', name, 'LICENSE'), 'utf8')}`,
      )
      .join('\n');
    this.emitFile({ type: 'asset', fileName: 'third-party-licences-csharp.md', source });
  },
};

/** ssh2 tries these native parts, and falls back to Node's own crypto. */
const OPTIONAL_SSH_MODULES = ['cpu-features', /sshcrypto\.node$/];

/** The OpenID Connect plugin's own browser opener and fetch. Docent gives it others. */
const UNUSED_OIDC_MODULES = ['open', 'node-fetch'];

/** Node 20 and Chrome 130 are what Electron 33, the oldest supported, contains. */
function nodeBundle(input: Record<string, string>, keepNames = true): MainViteConfig {
  return {
    plugins: [emptyAwsSdkForDriver, loadOnFirstUse],
    build: {
      target: 'node20',
      externalizeDeps: false,
      license: LICENCES,
      minify: true,
      rolldownOptions: {
        input,
        external: [...OPTIONAL_DRIVER_MODULES, ...OPTIONAL_SSH_MODULES, ...UNUSED_OIDC_MODULES],
        // The only uses of eval are the OpenID Connect plugin's ways to load those modules.
        checks: { eval: false },
        output: {
          format: 'cjs',
          entryFileNames: '[name].js',
          chunkFileNames: 'chunks/[name]-[hash].js',
          // The driver and its users tell errors apart by class name.
          keepNames,
        },
      },
    },
  };
}

export default defineConfig({
  main: nodeBundle({
    main: resolve('electron/main.ts'),
    worker: resolve('electron/shell/worker.ts'),
  }),
  // A sandboxed preload can load no other file, and keeping names would give the two a shared one.
  preload: nodeBundle(
    {
      preload: resolve('electron/preload.ts'),
      sandbox: resolve('electron/shell/sandbox-preload.ts'),
    },
    false,
  ),
  renderer: {
    root: resolve('renderer'),
    plugins: [react(), treeSitterLicences],
    // tree-sitter has an eval for grammars that embed JavaScript, which that of C# does not.
    worker: {
      format: 'es',
      rolldownOptions: { checks: { eval: false }, external: ['fs/promises', 'module'] },
    },
    build: {
      target: 'chrome130',
      outDir: resolve('out/renderer'),
      emptyOutDir: true,
      license: LICENCES,
      minify: true,
      // The content security policy allows neither inline scripts nor data: fonts.
      assetsInlineLimit: 0,
      modulePreload: { polyfill: false },
      chunkSizeWarningLimit: 5000,
      rolldownOptions: { input: resolve('renderer/index.html') },
    },
  },
});
