const fs = require('node:fs');
const { join } = require('node:path');
const { setTimeout: delay } = require('node:timers/promises');

/** Process ids get reused, so the owner also shows that it lives by touching the file. */
const SILENCE_MS = 60_000;

/**
 * @param {string} file
 * @returns {boolean}
 */
function isAbandoned(file) {
  try {
    if (Date.now() - fs.statSync(file).mtimeMs > SILENCE_MS) return true;
    const owner = Number(fs.readFileSync(file, 'utf8'));
    if (owner) process.kill(owner, 0);
    return false;
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === 'ESRCH';
  }
}

/**
 * Lets one process at a time install or build in a checkout.
 * @param {string} root
 * @param {() => Promise<void>} work
 * @returns {Promise<void>}
 */
async function withLock(root, work) {
  const file = join(root, 'out', '.lock');
  fs.mkdirSync(join(root, 'out'), { recursive: true });
  for (let attempt = 0; ; attempt++) {
    try {
      fs.writeFileSync(file, String(process.pid), { flag: 'wx' });
      break;
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'EEXIST') throw error;
      if (attempt === 10) console.error('Waiting for another set-up in this folder to finish');
      if (isAbandoned(file)) fs.rmSync(file, { force: true });
      else await delay(100 + Math.random() * 100);
    }
  }
  const heartbeat = setInterval(() => fs.utimes(file, new Date(), new Date(), () => {}), 5000);
  try {
    await work();
  } finally {
    clearInterval(heartbeat);
    fs.rmSync(file, { force: true });
  }
}

module.exports = { withLock };
