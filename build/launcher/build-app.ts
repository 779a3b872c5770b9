import { join } from 'node:path';
import { rebuildIfStale } from '../bootstrap/stale';
import { type Project, runTool, say } from './project';

const INPUTS = [
  'core',
  'electron',
  'renderer',
  'sandbox',
  'build',
  'package.json',
  'package-lock.json',
];
const OUTPUTS = ['main/main.js', 'preload/preload.js', 'renderer/index.html', 'sandbox/worker.js'];
const BUILDS = [
  ['electron-vite/bin/electron-vite.js', 'build/electron.vite.config.ts'],
  ['vite/bin/vite.js', 'build/sandbox.vite.config.mts'],
] as const;

/** Bundles the app, unless nothing has changed since the last time. */
export async function buildApp(project: Project): Promise<void> {
  if (!project.isCheckout) return;
  const outputs = OUTPUTS.map((output) => join(project.root, 'out', output));
  await rebuildIfStale(project.root, 'app', INPUTS, outputs, async () => {
    say('Building Docent');
    for (const [tool, config] of BUILDS) {
      const args = ['build', '--config', config, '--logLevel', 'warn'];
      if ((await runTool(project, tool, args, { NODE_ENV: 'production' })) !== 0) {
        throw new Error('The build failed; its errors are above.');
      }
    }
  });
}
