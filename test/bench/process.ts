import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { ensureElectron } from '../../build/launcher/ensure-electron';
import { electronArguments, electronEnvironment } from '../../build/launcher/find-electron';
import { DEFAULT_SIZE } from '../../electron/shell/window-size';
import { attachTo, devToolsFlags, portFileIn } from '../support/devtools';
import { FOLDER } from './figures';

export const DOCENT = resolve(__dirname, '..', '..');
/** By then both apps are at rest. */
const SETTLE_MS = 2500;

export const newProfile = () => mkdtempSync(join(FOLDER, 'profile-'));

/** An Electron app with nothing in it, which marks its first paint as Docent marks its first rows. */
export function emptyApp() {
  const folder = join(FOLDER, 'empty');
  mkdirSync(folder, { recursive: true });
  const files = {
    'package.json': '{ "name": "empty", "version": "1.0.0", "main": "main.js" }',
    'index.html':
      '<p>Empty</p><script>requestAnimationFrame(() => setTimeout(() => performance.mark("painted")))</script>',
    'main.js': `const { app, BrowserWindow, Menu } = require('electron');
      Menu.setApplicationMenu(null);
      app.whenReady().then(() => new BrowserWindow(${JSON.stringify(DEFAULT_SIZE)}).loadFile(__dirname + '/index.html'));`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

function read(path: string) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    // The process has ended meanwhile.
    return '';
  }
}

/** The proportional set size of a process and all below it, in MB. Only Linux reports it. */
export function memoryOf(root: number) {
  const parents = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => [Number(pid), Number(/^PPid:\s+(\d+)/m.exec(read(`/proc/${pid}/status`))?.[1])]);
  const sum = (pid: number): number =>
    parents
      .filter(([, parent]) => parent === pid)
      .reduce(
        (total, [child]) => total + sum(child),
        Number(/^Pss:\s+(\d+)/m.exec(read(`/proc/${pid}/smaps_rollup`))?.[1] ?? 0) / 1024,
      );
  return sum(root);
}

/** Starts an app as a user would. Nothing attaches to it until it has settled and been measured. */
export async function measureLaunch(app: string, profile: string, args: string[] = []) {
  rmSync(portFileIn(profile), { force: true });
  const executable = await ensureElectron();
  const start = performance.timeOrigin + performance.now();
  const child = spawn(executable, electronArguments(app, [...devToolsFlags(profile), ...args]), {
    env: electronEnvironment(),
    stdio: 'ignore',
  });
  const ended = once(child, 'exit');
  try {
    await delay(SETTLE_MS);
    const megabytes = memoryOf(child.pid);
    const { browser, page } = await attachTo(profile);
    const painted = await page.evaluate(
      () => performance.timeOrigin + performance.getEntriesByName('painted')[0].startTime,
    );
    await browser.close();
    return { millis: painted - start, megabytes };
  } finally {
    child.kill();
    await ended;
  }
}

export async function peakMemoryDuring(pid: number, work: () => Promise<unknown>) {
  let peak = 0;
  const watch = setInterval(() => {
    peak = Math.max(peak, memoryOf(pid));
  }, 100);
  await work().finally(() => clearInterval(watch));
  return peak;
}
