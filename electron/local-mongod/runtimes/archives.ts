import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, symlink } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { extract } from 'tar-stream';
import { openPromise } from 'yauzl';

const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;

/** Unpacks a zip. `place` gives each entry's path below `folder`, or nothing to leave it out. */
export async function extractZip(
  archive: string,
  folder: string,
  place: (name: string) => string | undefined = (name) => name,
): Promise<void> {
  const links: [target: string, path: string][] = [];
  // yauzl refuses names that are absolute or climb out with "..".
  const zip = await openPromise(archive, { lazyEntries: true });
  for await (const entry of zip.eachEntry()) {
    const name = place(entry.fileName);
    if (!name) continue;
    const path = join(folder, name);
    // macOS learns an app's languages from its .lproj folders, which are empty.
    if (entry.fileName.endsWith('/')) {
      await mkdir(path, { recursive: true });
      continue;
    }
    const mode = entry.externalFileAttributes >>> 16;
    await mkdir(dirname(path), { recursive: true });
    const content = await zip.openReadStreamPromise(entry);
    if ((mode & FILE_TYPE) === SYMBOLIC_LINK) links.push([await text(content), path]);
    else await pipeline(content, createWriteStream(path, { mode: mode & 0o111 ? 0o755 : 0o644 }));
  }
  // macOS bundles hold links. They come last, so that no entry is written through one.
  for (const [target, path] of links) await symlink(target, path);
}

/** Copies the one entry whose name matches out of a .tgz or a zip. */
export async function extractFile(archive: string, wanted: RegExp, file: string): Promise<void> {
  let found = false;
  if (archive.endsWith('.tgz')) {
    const entries = extract();
    const copy = async (): Promise<void> => {
      for await (const entry of entries) {
        if (wanted.test(entry.header.name)) {
          found = true;
          await pipeline(entry, createWriteStream(file));
        } else entry.resume();
      }
    };
    await Promise.all([pipeline(createReadStream(archive), createGunzip(), entries), copy()]);
  } else {
    await extractZip(archive, dirname(file), (name) => {
      if (!wanted.test(name)) return undefined;
      found = true;
      return basename(file);
    });
  }
  if (!found) throw new Error(`${basename(archive)} does not contain ${basename(file)}`);
}
