import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type BrowserWindow, nativeTheme, type Rectangle, screen } from 'electron';
import { logged } from '../storage/log';
import { replaceFileSync } from '../storage/replace-file';
import { DEFAULT_SIZE } from './window-size';

const FILE = 'window.json';
const FORMAT_VERSION = 1;

interface Placement {
  readonly bounds: Partial<Rectangle>;
  readonly maximized?: boolean;
  /** The last theme, so that the window has its colour before the settings are read. */
  readonly dark?: boolean;
}

interface PlacementFile {
  readonly formatVersion: number;
  readonly data: Placement & { readonly bounds: Rectangle };
}

/** Checked by hand, since this is read before the window exists and zod is not loaded yet. */
function readFile(directory: string): PlacementFile | undefined {
  try {
    return JSON.parse(readFileSync(join(directory, FILE), 'utf8'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT')
      logged('read the window placement')(error);
    return undefined;
  }
}

export function readPlacement(directory: string): Placement {
  const file = readFile(directory);
  const data = file?.formatVersion === FORMAT_VERSION ? file.data : undefined;
  if (!data?.bounds) return { bounds: DEFAULT_SIZE };
  const { x, y, width, height } = data.bounds;
  if (![x, y, width, height].every(Number.isSafeInteger)) return { bounds: DEFAULT_SIZE };
  // The screen that it was on may have been unplugged.
  const area = screen.getDisplayMatching({ x, y, width, height }).workArea;
  const visible =
    x < area.x + area.width && x + width > area.x && y < area.y + area.height && y >= area.y;
  return { ...data, bounds: visible ? { x, y, width, height } : { width, height } };
}

export function savePlacement(directory: string, window: BrowserWindow): void {
  if ((readFile(directory)?.formatVersion ?? 0) > FORMAT_VERSION) return;
  const data = {
    bounds: window.getNormalBounds(),
    maximized: window.isMaximized(),
    dark: nativeTheme.shouldUseDarkColors,
  };
  try {
    const text = JSON.stringify({ formatVersion: FORMAT_VERSION, data });
    replaceFileSync(join(directory, FILE), text);
  } catch (error) {
    // A forgotten window size is no reason to keep the app from closing.
    logged('store the window placement')(error);
  }
}
