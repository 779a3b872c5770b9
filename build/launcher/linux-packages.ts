import { chmod, cp, mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { capture, findOnPath } from '../../electron/local-mongod/runtimes/processes';
import { description, version } from '../../package.json';
import { type Project, say } from './project';

const INSTALLED_AT = '/opt/Docent';

const DESKTOP_ENTRY = `[Desktop Entry]
Type=Application
Name=Docent
Comment=${description}
Exec=${INSTALLED_AT}/docent
Icon=docent
Categories=Development;Database;
StartupWMClass=Docent
`;

const controlFile = (architecture: string, kibibytes: number): string => `Package: docent
Version: ${version}
Architecture: ${architecture}
Maintainer: Docent
Installed-Size: ${kibibytes}
Depends: libgtk-3-0t64 | libgtk-3-0, libnss3, libgbm1, libasound2t64 | libasound2
Recommends: libsecret-1-0, xdg-utils, libcurl4t64 | libcurl4
Section: database
Priority: optional
Description: ${description}
`;

/** Uses the system's own tar and dpkg-deb, since electron-builder would download tools for both. */
export async function buildLinuxPackages({ root }: Project): Promise<void> {
  const dist = join(root, 'dist');
  const unpacked = process.arch === 'x64' ? 'linux-unpacked' : `linux-${process.arch}-unpacked`;
  const tree = await mkdtemp(join(tmpdir(), 'docent-package-'));
  const place = async (path: string): Promise<string> => {
    await mkdir(dirname(join(tree, path)), { recursive: true });
    return join(tree, path);
  };
  try {
    await cp(join(dist, unpacked), await place(INSTALLED_AT), { recursive: true });
    await cp(join(root, 'renderer/public/icon.png'), await place('usr/share/pixmaps/docent.png'));
    await cp(join(root, 'LICENSE'), await place('usr/share/doc/docent/copyright'));
    await writeFile(await place('usr/share/applications/docent.desktop'), DESKTOP_ENTRY);
    await symlink(`${INSTALLED_AT}/docent`, await place('usr/bin/docent'));
    await mkdir(join(tree, 'DEBIAN'));
    // The modes must not depend on the builder's umask.
    await capture('chmod', ['-R', 'u=rwX,go=rX', tree]);
    const helper = join(tree, INSTALLED_AT, 'chrome-sandbox');
    await chmod(helper, 0o755);

    const archive = join(dist, `docent-${version}-linux-${process.arch}.tar.gz`);
    say(`Packing ${archive}`);
    await capture('tar', [
      '-czf',
      archive,
      '--owner=0',
      '--group=0',
      '-C',
      join(tree, 'opt'),
      'Docent',
    ]);

    if (!findOnPath('dpkg-deb')) return say('dpkg-deb is not installed, so there is no .deb.');
    const architecture = (await capture('dpkg', ['--print-architecture'])).trim();
    const size = Number.parseInt(await capture('du', ['-sk', tree]), 10);
    await writeFile(join(tree, 'DEBIAN', 'control'), controlFile(architecture, size));
    // As in Chromium's own package: the helper gives a sandbox where user namespaces are denied.
    await chmod(helper, 0o4755);
    const deb = join(dist, `docent_${version}_${architecture}.deb`);
    say(`Packing ${deb}`);
    await capture('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z6', '--build', tree, deb]);
  } finally {
    await rm(tree, { recursive: true, force: true });
  }
}
