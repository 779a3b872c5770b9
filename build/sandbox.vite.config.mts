import { copyFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { defineConfig } from 'vite';

const standIn = (name: string): string => resolve(`sandbox/node/${name}.cjs`);

const ABSENT = [
  ...[
    'child_process',
    'crypto',
    'dns',
    'fs',
    'fs/promises',
    'http',
    'module',
    'net',
    'os',
    'stream',
  ],
  ...['string_decoder', 'timers/promises', 'tls', 'url', 'v8', 'zlib'],
  ...['@aws-sdk/credential-providers', '@mongodb-js/saslprep', '@mongodb-js/zstd', 'gcp-metadata'],
  ...['kerberos', 'mongodb-client-encryption', 'snappy', 'socks', '@mongodb-js/mongodb-schema'],
];

const REPLACED: Record<string, string> = {
  ...Object.fromEntries(ABSENT.map((name) => [name, standIn('absent')])),
  ...Object.fromEntries(
    ['assert', 'process', 'timers', 'util'].map((name) => [name, standIn(name)]),
  ),
  '@mongosh/arg-parser': standIn('arg-parser'),
  '@mongosh/types': standIn('mongosh-types'),
  path: 'path-browserify',
  buffer: 'buffer/',
  events: 'events/',
};

/** The script sandbox: mongosh's shell and the driver in one file, with nothing of Node. */
export default defineConfig({
  resolve: {
    alias: Object.entries(REPLACED).map(([name, replacement]) => ({
      find: new RegExp(`^(node:)?${name}$`),
      replacement,
    })),
  },
  define: { 'import.meta': '{}' },
  plugins: [
    {
      name: 'sandbox-page',
      writeBundle: () => copyFile('sandbox/index.html', 'out/sandbox/index.html'),
    },
  ],
  build: {
    target: 'chrome130',
    outDir: resolve('out/sandbox'),
    license: { fileName: 'third-party-licences.md' },
    chunkSizeWarningLimit: 5000,
    reportCompressedSize: false,
    rolldownOptions: {
      input: resolve('sandbox/worker.ts'),
      checks: { eval: false },
      transform: {
        inject: {
          SharedArrayBuffer: standIn('shared-array-buffer'),
          process: standIn('process'),
          TextEncoder: standIn('text-encoder'),
          Buffer: ['buffer', 'Buffer'],
        },
      },
      output: { format: 'iife', entryFileNames: 'worker.js', keepNames: true },
    },
  },
});
