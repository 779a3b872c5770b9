import { createCipheriv, randomBytes, randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { logged } from '../../storage/log';

const MEMORY_BUDGET_BYTES = 2 * 1024 * 1024;

type Slot = Uint8Array | { readonly position: number; readonly length: number };

/**
 * Every page that a cursor has delivered, so that scrolling back shows the very same rows while
 * memory stays bounded. The first pages stay in memory. The rest go to a file that has no name
 * and is encrypted with a key that only this object holds, since they may be production data.
 */
export class PageStore {
  private readonly slots: Slot[] = [];
  private readonly key = randomBytes(32);
  private file: Promise<FileHandle> | undefined;
  private memoryBytes = 0;
  private fileBytes = 0;

  get length(): number {
    return this.slots.length;
  }

  async append(page: Uint8Array): Promise<void> {
    if (this.memoryBytes + page.length > MEMORY_BUDGET_BYTES && (await this.spill(page))) return;
    this.memoryBytes += page.length;
    this.slots.push(page);
  }

  async read(index: number): Promise<Uint8Array | undefined> {
    const slot = this.slots[index];
    if (slot === undefined || slot instanceof Uint8Array) return slot;
    const sealed = new Uint8Array(slot.length);
    await (await this.file)?.read(sealed, 0, slot.length, slot.position);
    return this.transform(sealed, index);
  }

  async dispose(): Promise<void> {
    await this.file?.then((file) => file.close()).catch(logged('close the page file'));
  }

  /** False when the disk is full or not writable; browsing then goes on from memory. */
  private async spill(page: Uint8Array): Promise<boolean> {
    try {
      this.file ??= openNameless();
      const sealed = this.transform(page, this.slots.length);
      const { bytesWritten } = await (await this.file).write(
        sealed,
        0,
        page.length,
        this.fileBytes,
      );
      if (bytesWritten < page.length) return false;
    } catch (error) {
      logged('move a page to the disk')(error);
      return false;
    }
    this.slots.push({ position: this.fileBytes, length: page.length });
    this.fileBytes += page.length;
    return true;
  }

  /** Counter mode is its own inverse. The page's index keeps the key streams apart. */
  private transform(bytes: Uint8Array, index: number): Uint8Array {
    const counter = Buffer.alloc(16);
    counter.writeUInt32BE(index);
    return createCipheriv('aes-256-ctr', this.key, counter).update(bytes);
  }
}

async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `docent-rows-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}
