import { join } from 'node:path';
import { rebuildIfStale } from '../bootstrap/stale';
import { type Project, runTool, say } from './project';

const INPUTS = ['core', 'electron', 'renderer', 'build', 'package.json', 'package-lock.json'];
const OUTPUTS = ['main/main.js', 'preload/preload.js', 'renderer/index.html'];

/** Bundles the app, unless nothing has changed since the last time. */
export async function buildApp(project: Project): Promise<void> {
  if (!project.isCheckout) return;
  const outputs = OUTPUTS.map((output) => join(project.root, 'out', output));
  await rebuildIfStale(project.root, 'app', INPUTS, outputs, async () => {
    say('Building Docent');
    const args = ['build', '--config', 'build/electron.vite.config.ts', '--logLevel', 'warn'];
    const env = { NODE_ENV: 'production' };
    if ((await runTool(project, 'electron-vite/bin/electron-vite.js', args, env)) !== 0) {
      throw new Error('The build failed; its errors are above.');
    }
  });
}
