import { DocentError } from '../../core/errors';
import { captureOrEmpty, findOnPath } from '../../electron/local-mongod/runtimes/processes';
import { isRoot, runProgram, say } from './project';

/** Debian and Ubuntu packages that bring every library a binary needs. */
const PACKAGES = {
  Electron: ['libgtk-3-0', 'libnss3', 'libgbm1', 'libasound2', 'fonts-dejavu-core'],
  mongod: ['libcurl4', 'libssl3', 'liblzma5'],
};

/** Installs the shared libraries that `binary` lacks, and tells whether there were any. */
export async function ensureLibraries(
  binary: string,
  name: keyof typeof PACKAGES,
): Promise<boolean> {
  const missing = await missingLibraries(binary);
  if (missing.length === 0) return false;
  await installPackages(PACKAGES[name], `${name} needs ${missing.join(', ')}.`);
  const left = await missingLibraries(binary);
  if (left.length === 0) return true;
  throw new DocentError(
    'system-packages-missing',
    `${name} still lacks ${left.join(', ')}.`,
    'Install the packages that provide these libraries, then try again.',
  );
}

/** As root, installs the packages. Otherwise fails with the one command that does. */
export async function installPackages(packages: string[], reason: string): Promise<void> {
  const fail = (hint: string): DocentError =>
    new DocentError('system-packages-missing', reason, hint);
  if (!findOnPath('apt-get')) {
    throw fail(`Install your system's equivalents of Debian's ${packages.join(', ')}.`);
  }
  if (!isRoot()) {
    const names = await localNames(packages);
    throw fail(`Run: sudo apt-get update && sudo apt-get install -y ${names.join(' ')}`);
  }
  say(`${reason} Installing ${packages.join(', ')}`);
  await aptGet(['update']);
  const names = await localNames(packages);
  if ((await aptGet(['install', '-y', '--no-install-recommends', ...names])) !== 0) {
    throw fail(`apt-get failed. Fix the cause above, then run: apt-get install ${names.join(' ')}`);
  }
}

function aptGet(args: string[]): Promise<number> {
  return runProgram('apt-get', ['-qq', '-o', 'DPkg::Lock::Timeout=300', ...args], {
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
}

/** Debian 13 and Ubuntu 24.04 added "t64" to the names of some libraries. */
function localNames(packages: string[]): Promise<string[]> {
  return Promise.all(
    packages.map(async (name) => {
      const found = await captureOrEmpty('apt-cache', ['show', `${name}t64`]);
      return found.includes(`Package: ${name}t64\n`) ? `${name}t64` : name;
    }),
  );
}

async function missingLibraries(binary: string): Promise<string[]> {
  if (process.platform !== 'linux') return [];
  // ldd fails on wrapper scripts and static binaries, which lack nothing that we could see.
  const listing = await captureOrEmpty('ldd', [binary]);
  return [...new Set(listing.match(/\S+(?= => not found)/g))];
}
