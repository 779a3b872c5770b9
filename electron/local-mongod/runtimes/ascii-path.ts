import { mkdtemp, rmdir, symlink, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { logged } from '../../storage/log';

export interface FolderAlias {
  readonly path: string;
  remove(): Promise<void>;
}

const isAscii = (path: string): boolean => /^[ -~]+$/.test(path);

/**
 * On Windows mongod opens some files by their name in the system's code page, which fails under a
 * profile such as C:\Users\José. A junction gives the folder a second name, needs no privilege, and
 * leaves the folder's access list in force.
 */
export async function aliasInAscii(folder: string): Promise<FolderAlias> {
  const target = resolve(folder);
  const parent = [process.env.ProgramData, process.env.PUBLIC, tmpdir()].find(
    (path) => path && isAscii(path),
  );
  if (process.platform !== 'win32' || isAscii(target) || !parent) {
    return { path: folder, remove: async () => undefined };
  }
  const holder = await mkdtemp(join(parent, 'docent-'));
  const path = join(holder, 'data');
  await symlink(target, path, 'junction');
  // Never a recursive removal, which might follow the junction into the data.
  const remove = (): Promise<void> =>
    unlink(path)
      .then(() => rmdir(holder))
      .catch(logged('remove a junction'));
  return { path, remove };
}
