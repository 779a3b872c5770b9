const { spawn } = require('node:child_process');
const { existsSync, lstatSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { withLock } = require('./lock');

/**
 * @typedef {object} LockedPackage
 * @property {string} [version]
 * @property {boolean} [optional]
 * @property {string[]} [os]
 * @property {string[]} [cpu]
 * @property {Record<string, string>} [optionalDependencies]
 */

/**
 * @param {string} file
 * @returns {Record<string, LockedPackage>}
 */
function packagesIn(file) {
  return JSON.parse(readFileSync(file, 'utf8')).packages;
}

/**
 * A tool's native part is one optional package for each system. npm leaves it out under an
 * unsupported Node, and a folder that was copied from another system holds the wrong one.
 * @param {string} root
 * @param {Record<string, LockedPackage>} locked
 * @returns {boolean}
 */
function hasNativeParts(root, locked) {
  return Object.entries(locked).every(([path, { optional, optionalDependencies = {} }]) => {
    const fitting = Object.keys(optionalDependencies)
      .flatMap(
        (name) =>
          [`${path}/node_modules/${name}`, `node_modules/${name}`].find((place) => locked[place]) ??
          [],
      )
      .filter(
        (place) =>
          locked[place]?.os?.includes(process.platform) &&
          locked[place]?.cpu?.includes(process.arch),
      );
    // Linux has one for each C library, of which one is enough.
    return (
      optional ||
      fitting.length === 0 ||
      fitting.some((place) => existsSync(join(root, place, 'package.json')))
    );
  });
}

/**
 * npm writes its record of node_modules last, so an interrupted install has none.
 * @param {string} root
 * @returns {boolean}
 */
function isInstalled(root) {
  try {
    const installed = packagesIn(join(root, 'node_modules', '.package-lock.json'));
    const locked = packagesIn(join(root, 'package-lock.json'));
    return (
      hasNativeParts(root, locked) &&
      Object.entries(locked).every(
        ([path, { version, optional }]) =>
          path === '' || (installed[path] ? installed[path].version === version : optional),
      )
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
    const command =
      'npm ci --include=dev --include=optional --ignore-scripts --no-audit --no-fund --loglevel=error';
    // Through the shell, since npm is a batch file on Windows.
    const npm = spawn(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
    const code = await new Promise((resolve, reject) =>
      npm.on('exit', resolve).on('error', reject),
    );
    if (code !== 0) throw new Error('npm ci failed. Fix the cause it gives above and try again.');
  });
}

module.exports = { ensureDependencies };
