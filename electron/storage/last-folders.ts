import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { logged } from './log';
import { readVersioned, writeVersioned } from './versioned-file';

const FORMAT = {
  version: 1,
  schema: z.object({ data: z.string().optional(), keys: z.string().optional() }),
};

export type FolderPurpose = keyof z.infer<typeof FORMAT.schema>;

/**
 * Shows a file dialog in the folder of the last choice, and remembers the new one. From Electron 43
 * on, the dialogs would otherwise always open in Downloads.
 */
export async function chooseFromLastFolder(
  dataDirectory: string,
  purpose: FolderPurpose,
  choose: (folder: string | undefined) => Promise<string[]>,
): Promise<string[]> {
  const path = join(dataDirectory, 'folders.json');
  const { data: folders, locked } = await readVersioned(path, FORMAT);
  const last = folders?.[purpose];
  const chosen = await choose(last && existsSync(last) ? last : undefined);
  if (chosen[0] && !locked) {
    const next = { ...folders, [purpose]: dirname(chosen[0]) };
    await writeVersioned(path, FORMAT.version, next).catch(logged('remember a folder'));
  }
  return chosen;
}
