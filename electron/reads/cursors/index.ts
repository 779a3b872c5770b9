import type { Page } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { logged } from '../../storage/log';
import { type CursorSource, HeldCursor } from './held-cursor';

/** Owns the cursors that the window holds. */
export class CursorRegistry {
  private readonly cursors = new Map<string, HeldCursor>();

  /** Gives the first page. */
  open(id: string, source: CursorSource, signal: AbortSignal): Promise<Page> {
    void this.close(id);
    this.cursors.set(id, new HeldCursor(source));
    return this.page(id, 0, signal);
  }

  async page(id: string, index: number, signal: AbortSignal): Promise<Page> {
    const cursor = this.cursors.get(id);
    if (cursor) return cursor.page(index, signal);
    throw new DocentError('cursor-closed', 'This result was closed.', 'Run the query again.');
  }

  async close(id: string): Promise<void> {
    const cursor = this.cursors.get(id);
    this.cursors.delete(id);
    await cursor?.close();
  }

  async closeAll(): Promise<void> {
    await Promise.all(
      [...this.cursors.keys()].map((id) => this.close(id).catch(logged('close a cursor'))),
    );
  }
}
