import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { captureOrEmpty } from '../../electron/local-mongod/runtimes/processes';
import { type Project, runProgram, say } from './project';
import { installPackages } from './system-packages';
import { runPlaywright, runVitest } from './test';

const PACKAGES = [
  'dbus-bin',
  'dbus-daemon',
  'g++',
  'gnome-keyring',
  'krb5-kdc',
  'krb5-admin-server',
  'krb5-user',
  'libkrb5-dev',
  'libpam-oath',
  'libpam-wrapper',
  'libsecret-1-0',
  'make',
  'openssh-client',
  'openssh-server',
  'python3-gssapi',
];

async function ensurePackages(): Promise<void> {
  const states = await Promise.all(
    PACKAGES.map((name) => captureOrEmpty('dpkg-query', ['--status', name])),
  );
  const missing = PACKAGES.filter((_name, index) => !states[index]?.includes('ok installed'));
  if (missing.length > 0) await installPackages(missing, 'The login tests need real servers.');
}

/** From source and against this Node's own headers, so that nothing is downloaded. */
async function ensureKerberos({ root }: Project): Promise<void> {
  const modules = realpathSync(join(root, 'node_modules'));
  const binary = join(modules, 'kerberos', 'build', 'Release', 'kerberos.node');
  if (existsSync(binary)) return;
  say('Building the kerberos package');
  await runProgram('npm', ['rebuild', 'kerberos', '--loglevel=error'], {
    cwd: dirname(modules),
    env: {
      ...process.env,
      npm_config_build_from_source: 'true',
      npm_config_nodedir: dirname(dirname(realpathSync(process.execPath))),
    },
  });
  if (!existsSync(binary)) throw new Error('The kerberos package did not build.');
}

/** The tests against a real KDC, OpenSSH and gnome-keyring. They need Debian or Ubuntu. */
export async function runLoginTests(project: Project): Promise<number> {
  await ensurePackages();
  await ensureKerberos(project);
  const first = await runVitest(project, ['--config', 'build/vitest.logins.config.mts']);
  const second = await runPlaywright(project, ['--config', 'build/playwright.logins.config.ts']);
  return first || second;
}
