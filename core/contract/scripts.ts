import { z } from 'zod';
import { identifier, nothing, onDatabase, request } from './request';
import type { ErrorInfo } from './transport';

export const storedScriptSchema = onDatabase.extend({
  /** Also the id of its tab. */
  id: identifier,
  /** A script without a name is a draft. */
  name: z.string().optional(),
  text: z.string(),
  changedAt: z.number(),
});

export type StoredScript = z.infer<typeof storedScriptSchema>;

export const scriptRequests = {
  'scripts/list': request<{ drafts: StoredScript[]; problems: ErrorInfo[] }>()('local', nothing),
  'scripts/save': request()('local', storedScriptSchema),
  'scripts/remove': request()('local', z.object({ id: identifier })),
};
