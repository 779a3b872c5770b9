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

export const DOCUMENT_DRAFTS: DraftFormat<Draft> = {
  version: 1,
  schema: draftSchema.extend({
    original: z
      .base64()
      .transform((text) => new Uint8Array(Buffer.from(text, 'base64')))
      .optional(),
  }),
  toJson: (draft) => ({
    ...draft,
    original: draft.original && Buffer.from(draft.original).toString('base64'),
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
