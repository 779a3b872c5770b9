// Runs before anything is installed, so this folder is plain JavaScript with no dependencies.
// It installs the packages and compiles the launcher, which does the rest.
const { existsSync } = require('node:fs');
const { join } = require('node:path');
const { ensureDependencies } = require('./dependencies');
const { requireSupportedNode } = require('./node-version');
const { rebuildIfStale } = require('./stale');

const root = join(__dirname, '..', '..');
const LAUNCHER_INPUTS = [
  'build',
  'electron/local-mongod/runtimes',
  'electron/storage',
  'core/errors.ts',
  'core/error-trace.ts',
  'package-lock.json',
];

const USAGE = `Usage: docent [connection-string] [--open db.collection] [--user-data-dir=DIR]

  connection-string      Connect to this mongodb:// or mongodb+srv:// address.
  --open db.collection   Open this collection.
  --user-data-dir=DIR    Keep settings, connections and the sample database in DIR.
  -h, --help             Show this text.
  -v, --version          Show Docent's version.

DOCENT_ELECTRON and DOCENT_MONGOD name the binaries to use instead of fetched ones.
DOCENT_NO_SANDBOX=1 turns Chromium's sandbox off, for a system where it cannot start.`;

/** @returns {Promise<void>} */
async function compileLauncher() {
  const { build } = await import('rolldown');
  await build({
    cwd: root,
    input: { launcher: 'build/launcher/index.ts' },
    platform: 'node',
    logLevel: 'silent',
    output: { dir: 'out/launcher', format: 'cjs', cleanDir: true },
  });
}

/**
 * @param {string} task
 * @param {string[]} args
 * @returns {Promise<number>} the exit code
 */
async function perform(task, args) {
  if (task === 'start' && args.some((arg) => /^(-h|--help|-v|--version)$/.test(arg))) {
    const help = args.includes('-h') || args.includes('--help');
    console.log(help ? USAGE : require(join(root, 'package.json')).version);
    return 0;
  }
  requireSupportedNode(process.versions.node);
  // An installed package comes compiled, without sources or dependencies.
  const isCheckout = existsSync(join(root, 'build', 'launcher'));
  const launcher = join(root, 'out', 'launcher', 'launcher.js');
  if (isCheckout) {
    await ensureDependencies(root);
    await rebuildIfStale(root, 'launcher', LAUNCHER_INPUTS, [launcher], compileLauncher);
  }
  /** @type {typeof import('../launcher/index')} */
  const { runTask } = require(launcher);
  return runTask(task, args, { root, isCheckout });
}

/**
 * @param {string} task
 * @param {string[]} args
 * @returns {void}
 */
function run(task, args) {
  perform(task, args).then(process.exit, (/** @type {Error & { hint?: string }} */ error) => {
    console.error([`docent: ${error.message}`, error.hint].filter(Boolean).join('\n'));
    process.exit(1);
  });
}

module.exports = { run };
