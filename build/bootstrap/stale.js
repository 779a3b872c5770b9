const fs = require('node:fs');
const { join } = require('node:path');
const { withLock } = require('./lock');

/**
 * Names, sizes and times of all files under a path: far quicker than reading them.
 * @param {string} path
 * @returns {string}
 */
function describe(path) {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return `${path} ${stats?.size} ${stats?.mtimeMs}\n`;
  return fs
    .readdirSync(path)
    .map((name) => describe(join(path, name)))
    .join('');
}

/**
 * Runs `build` unless it last finished with these same inputs and its outputs are still there.
 * @param {string} root
 * @param {string} name
 * @param {string[]} inputs relative to `root`
 * @param {string[]} outputs absolute
 * @param {() => Promise<void>} build
 * @returns {Promise<void>}
 */
async function rebuildIfStale(root, name, inputs, outputs, build) {
  const stamp = join(root, 'out', `.${name}.stamp`);
  const state = inputs.map((input) => describe(join(root, input))).join('');
  /** @returns {boolean} */
  const isFresh = () =>
    [stamp, ...outputs].every(fs.existsSync) && fs.readFileSync(stamp, 'utf8') === state;
  if (isFresh()) return;
  await withLock(root, async () => {
    if (isFresh()) return;
    fs.rmSync(stamp, { force: true });
    await build();
    fs.writeFileSync(stamp, state);
  });
}

module.exports = { rebuildIfStale };
