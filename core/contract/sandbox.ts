/** What the main process and a script's sandbox say to each other. The sandbox imports only the types. */
import { z } from 'zod';
import { bytes, objectName } from './request';

const line = z.number().int().positive().optional();

const commandSchema = z.object({
  type: z.literal('command'),
  id: z.number(),
  database: objectName,
  /** One BSON document, as the driver would send it to a server. */
  command: bytes,
  /** Where the script chose one of its own. */
  readPreference: z
    .object({
      mode: z.enum(['primaryPreferred', 'secondary', 'secondaryPreferred', 'nearest']),
      tags: z.array(z.record(z.string(), z.string())).optional(),
    })
    .optional(),
  line,
  /** How many of the script's calls it stands for, where updates are sent together. */
  calls: z.number().int().positive().optional(),
  /** The script's value is this command's cursor, which the grid may open by itself. */
  isResult: z.boolean().optional(),
});

/** A script can send anything, so the main process checks each message against this. */
export const sandboxMessageSchema = z.discriminatedUnion('type', [
  commandSchema,
  z.object({ type: z.literal('print'), text: z.string() }),
  z.object({ type: z.literal('documents'), documents: bytes, isCut: z.boolean() }),
  z.object({
    type: z.literal('ended'),
    database: objectName,
    error: z.object({ message: z.string(), line }).optional(),
  }),
]);

export type SandboxCommand = z.infer<typeof commandSchema>;
export type FromSandbox = z.infer<typeof sandboxMessageSchema>;

export type SandboxReply = Extract<ToSandbox, { type: 'reply' }>;

export type ToSandbox =
  | {
      readonly type: 'run';
      readonly text: string;
      readonly database: string;
      readonly isDry: boolean;
      /** See `UpdateUse`. */
      readonly isBlind: boolean;
    }
  /** Without `reply`, the grid has taken the cursor over. */
  | {
      readonly type: 'reply';
      readonly id: number;
      readonly reply?: Uint8Array;
      /** It was a write, and others like it will be made without a question. */
      readonly isRoutine?: boolean;
    }
  | { readonly type: 'stop' };
