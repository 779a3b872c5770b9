/** What the journal records. A write is a series of steps, each an intent and then an outcome. */
import { z } from 'zod';

const toBase64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

const bson = z.codec(z.base64(), z.custom<Uint8Array>(), {
  decode: (text) => Buffer.from(text, 'base64'),
  encode: toBase64,
});

const collectionSchema = z.object({
  database: z.string(),
  /** Only a label where there is a UUID. */
  name: z.string(),
  /** In hexadecimal. Absent for a view, or where the server or the user's rights give none. */
  uuid: z.string().optional(),
  shardKey: z.array(z.string()),
});

const actionSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('drop'), options: bson, indexes: z.array(bson) }),
  z.object({ type: z.literal('rename'), to: z.string() }),
  z.object({ type: z.literal('drop-index'), specification: bson }),
  z.object({ type: z.literal('validator'), before: bson, after: bson }),
  z.object({ type: z.literal('view'), before: bson, after: bson }),
  // A temporary collection is made for the results of `$out`.
  z.object({ type: z.literal('stage') }),
  // That collection, which has the UUID `by`, takes the place of the step's collection.
  z.object({ type: z.literal('replace'), by: z.string(), staging: z.string() }),
  // A script, a restore or a sync made the collection, or the index.
  z.object({ type: z.literal('create'), options: bson }),
  z.object({ type: z.literal('create-index'), name: z.string(), key: bson }),
]);

export const stepHeaderSchema = z.object({
  collection: collectionSchema,
  /**
   * `command`: the server computed the changes from the write's command.
   * `contents`: they are a whole collection's documents, and happen if its `drop` or `replace` does.
   */
  source: z.enum(['command', 'contents']).optional(),
  /** A change to the collection itself. Such a step has no documents. */
  action: actionSchema.optional(),
  /** Only in a script. Its parts are undone one after another, each as a write of its own would be. */
  part: z.number().optional(),
  /** Only in a script: the command that computed these changes. */
  command: bson.optional(),
  /** Only in a script: it made a write here that has no undo. Such a step has no documents. */
  isUnrecorded: z.boolean().optional(),
});

export type RecordedCollection = z.infer<typeof collectionSchema>;
export type StructureAction = z.infer<typeof actionSchema>;
export type StepHeader = z.infer<typeof stepHeaderSchema>;

/** A script's loop has a header for each document, and the schema's own encoder is slow for that. */
export function printStepHeader({ action, command, ...plain }: StepHeader): string {
  const encoded: z.input<typeof stepHeaderSchema> = {
    ...plain,
    action: action && actionSchema.encode(action),
    command: command && toBase64(command),
  };
  return JSON.stringify(encoded);
}

/** `after` is absent from an intent when only the server can tell what it will be. */
export type IntendedChange =
  | {
      readonly kind: 'insert';
      readonly before?: undefined;
      readonly after: Uint8Array;
      /** Docent made up the `_id`, so nobody else can have inserted a document with it. */
      readonly generatedId?: boolean;
    }
  | { readonly kind: 'update'; readonly before: Uint8Array; readonly after?: Uint8Array }
  | { readonly kind: 'delete'; readonly before: Uint8Array; readonly after?: undefined };

export type Fate = 'written' | 'unwritten' | 'unknown';

export interface ChangeFate {
  readonly fate: Fate;
  /** What was stored, where the intent could not say. */
  readonly after?: Uint8Array;
}

export type RecordedChange = IntendedChange & {
  readonly fate: Exclude<Fate, 'unwritten'>;
  /** Its position in the step's intent. */
  readonly index: number;
  /** Its `after` was computed from the command, and so holds nobody else's change. */
  readonly isComputed?: boolean;
};

export interface RecordedStep extends StepHeader {
  readonly number: number;
  /** Only deletes, whose order among each other cannot matter. */
  readonly onlyDeletes: boolean;
  /** One for each change, or one for the action. */
  fates(): Promise<Fate[]>;
  /** Those that were or may have been written, in the order written. */
  changes(): Promise<RecordedChange[]>;
}

/** One write, as the journal holds it. */
export interface RecordedWrite {
  readonly command: Uint8Array | undefined;
  readonly steps: readonly RecordedStep[];
}
