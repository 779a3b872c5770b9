import { z } from 'zod';
import { MOST_PLACES, type ValueMeaning } from '../meanings/meaning';
import { bytes, nothing, onCollection, request } from './request';

const keys = z.object({ keyFile: z.string().min(1), keyVault: onCollection });

export const meaningSchema: z.ZodType<ValueMeaning, ValueMeaning> = z.union([
  z.object({ kind: z.enum(['ticks', 'dateTimeOffset', 'unixSeconds', 'unixMillis']) }),
  z.object({ kind: z.literal('scaled'), places: z.int().min(1).max(MOST_PLACES) }),
  z.object({
    kind: z.literal('enum'),
    members: z
      .array(z.object({ name: z.string(), number: z.string().regex(/^-?\d+$/) }))
      .readonly(),
    flags: z.boolean().optional(),
  }),
  keys.extend({ kind: z.literal('encrypted') }),
]);

export const fieldMeaningSchema = z.object({
  target: onCollection,
  /** Dotted, without array indexes. */
  path: z.string(),
  meaning: meaningSchema,
});

export type FieldMeaning = z.infer<typeof fieldMeaningSchema>;

/** `plain` is a document whose one field is the value. */
export type DecryptedValue = { readonly plain: Uint8Array } | { readonly problem: string };

export const meaningRequests = {
  'meanings/list': request<readonly FieldMeaning[]>()('local', nothing),
  /** Without a meaning, the field is shown as stored again. Both give the new list. */
  'meanings/set': request<readonly FieldMeaning[]>()(
    'local',
    fieldMeaningSchema.partial({ meaning: true }),
  ),
  /** The other requests take only a `keyFile` that was chosen here. Undefined if the user cancels. */
  'meanings/choose-key': request<string | undefined>()('local', nothing),
  /** Each of `values` is the content of a binary of subtype 6. */
  'meanings/decrypt': request<DecryptedValue[]>()('read', keys.extend({ values: z.array(bytes) })),
  /** Each `plain` gets the data key and the algorithm of `like`. Nothing is written. */
  'meanings/encrypt': request<Uint8Array[]>()(
    'read',
    keys.extend({ values: z.array(z.object({ plain: bytes, like: bytes })) }),
  ),
};
