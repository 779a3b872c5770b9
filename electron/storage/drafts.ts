import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import type { Draft, ErrorInfo } from '../../core/contract';
import { draftSchema } from '../../core/contract/stored';
import { reportedElsewhere } from '../../core/errors';
import { listFolder } from './list-folder';
import { readVersioned, type StoredFileFormat, writeVersioned } from './versioned-file';

export interface DraftFormat<Item> extends StoredFileFormat<Item> {
  /** What is written, where the item is not plain JSON. */
  toJson?(item: Item): unknown;
}

const base64Bytes = z.base64().transform((text) => new Uint8Array(Buffer.from(text, 'base64')));

const toBase64 = (bytes: Uint8Array | undefined): string | undefined =>
  bytes && Buffer.from(bytes).toString('base64');

export const DOCUMENT_DRAFTS: DraftFormat<Draft> = {
  version: 1,
  schema: draftSchema.extend({
    original: base64Bytes.optional(),
    inserted: base64Bytes.optional(),
    cellEdits: z.object({ originals: base64Bytes, edited: base64Bytes }).optional(),
  }),
  toJson: ({ original, inserted, cellEdits, ...draft }) => ({
    ...draft,
    original: toBase64(original),
    inserted: toBase64(inserted),
    cellEdits: cellEdits && {
      originals: toBase64(cellEdits.originals),
      edited: toBase64(cellEdits.edited),
    },
  }),
};

/** A file per draft, since one draft may hold megabytes and is rewritten as the user types. */
export class DraftFolder<Item extends { readonly id: string }> {
  // A removal must not overtake the write before it, or the draft would come back.
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly directory: string,
    private readonly format: DraftFormat<Item>,
  ) {}

  list(): Promise<{ drafts: Item[]; problems: ErrorInfo[] }> {
    return this.inTurn(async () => {
      const names = await listFolder(this.directory);
      const files = await Promise.all(
        names
          .filter((name) => name.endsWith('.json'))
          .map((name) => readVersioned(join(this.directory, name), this.format)),
      );
      return {
        drafts: files.flatMap((file) => file.data ?? []),
        problems: files.flatMap((file) => file.problem ?? []),
      };
    });
  }

  save(draft: Item): Promise<void> {
    const { version, toJson } = this.format;
    return this.inTurn(() =>
      writeVersioned(this.pathFor(draft.id), version, toJson?.(draft) ?? draft),
    );
  }

  remove(id: string): Promise<void> {
    return this.inTurn(() => rm(this.pathFor(id), { force: true }));
  }

  private pathFor(id: string): string {
    return join(this.directory, `${id}.json`);
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.catch(reportedElsewhere).then(work);
    this.queue = result;
    return result;
  }
}
