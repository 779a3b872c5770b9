const { spawn } = require('node:child_process');
const { lstatSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { withLock } = require('./lock');

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function packagesIn(file) {
  return JSON.parse(readFileSync(file, 'utf8')).packages;
}

/**
 * npm writes its record of node_modules last, so an interrupted install has none.
 * @param {string} root
 * @returns {boolean}
 */
function isInstalled(root) {
  try {
    const installed = packagesIn(join(root, 'node_modules', '.package-lock.json'));
    return Object.entries(packagesIn(join(root, 'package-lock.json'))).every(
      ([path, { version, optional }]) =>
        path === '' || (installed[path] ? installed[path].version === version : optional),
    );
  } catch (error) {
    const isMissing = /** @type {NodeJS.ErrnoException} */ (error).code === 'ENOENT';
    if (isMissing || error instanceof SyntaxError) return false;
    throw error;
  }
}

/**
 * @param {string} root
 * @returns {Promise<void>}
 */
async function ensureDependencies(root) {
  if (isInstalled(root)) return;
  if (lstatSync(join(root, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink()) {
    console.error('node_modules differs from package-lock.json, but is a link: leaving it alone.');
    return;
  }
  await withLock(root, async () => {
    if (isInstalled(root)) return;
    console.error('Installing dependencies with npm ci');
    const command = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error';
    // Through the shell, since npm is a batch file on Windows.
    const npm = spawn(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
    const code = await new Promise((resolve, reject) =>
      npm.on('exit', resolve).on('error', reject),
    );
    if (code !== 0) throw new Error('npm ci failed. Fix the cause it gives above and try again.');
  });
}

module.exports = { ensureDependencies };
