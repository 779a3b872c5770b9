import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const PYTHON_PACKAGES = [
  'pymongo>=4.15,<5',
  'pymongocrypt>=1.13,<2',
  'tree-sitter>=0.24,<0.26',
  'tree-sitter-c-sharp>=0.23,<0.24',
];
const JAVA_ARTIFACTS = [
  'mongodb-driver-sync',
  'mongodb-driver-core',
  'bson',
  'bson-record-codec',
].map((name) => `org.mongodb:${name}:5.15.0`);

/** A cached folder for these packages. An interrupted install starts over. */
export function installed(packages: string[], install: (folder: string) => void) {
  const key = createHash('sha256').update(packages.join()).digest('hex').slice(0, 12);
  const folder = join(homedir(), '.cache', 'docent-drivers', key);
  if (existsSync(folder)) return folder;
  const partial = `${folder}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true });
  install(partial);
  renameSync(partial, folder);
  return folder;
}

/** The environment in which `python3` finds PyMongo and the C# grammar. */
export function pythonEnvironment() {
  const PYTHONPATH = installed(PYTHON_PACKAGES, (folder) =>
    execFileSync('python3', [
      '-m',
      'pip',
      'install',
      '--quiet',
      '--target',
      folder,
      ...PYTHON_PACKAGES,
    ]),
  );
  return { ...process.env, PYTHONPATH, PYTHONUTF8: '1' };
}

const MONGOSH = 'mongosh@2.12.0';

/** The path of the real shell's entry file. Its optional native modules are not built. */
export function mongoshEntry() {
  const prefix = installed([MONGOSH], (folder) =>
    execFileSync('npm', ['install', '--silent', '--ignore-scripts', '--prefix', folder, MONGOSH], {
      cwd: folder,
    }),
  );
  return join(prefix, 'node_modules', 'mongosh', 'bin', 'mongosh.js');
}

export function javaClassPath() {
  const jars = installed(JAVA_ARTIFACTS, (folder) => {
    for (const artifact of JAVA_ARTIFACTS)
      execFileSync(
        'mvn',
        ['-q', '-B', 'dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${folder}`],
        { cwd: folder },
      );
  });
  return join(jars, '*');
}
