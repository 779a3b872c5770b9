import { z } from 'zod';
import { TRACE_SHAPE } from '../error-trace';
import type { SavedPipeline } from './analysis';
import type { ConnectionSummary } from './connections';
import { identifier, nothing, onCollection, request, type Target } from './request';
import {
  type Draft,
  draftSchema,
  queryTextSchema,
  type Settings,
  type StoredQuery,
  settingsSchema,
  type Workspace,
  workspaceSchema,
} from './stored';
import type { ErrorInfo } from './transport';

/** What the command line asked for. */
export interface Launch {
  readonly connectionId?: string;
  readonly open?: Target;
  readonly error?: ErrorInfo;
}

export interface Startup {
  readonly settings: Settings;
  readonly workspace: Workspace;
  readonly connections: readonly ConnectionSummary[];
  readonly launch: Launch;
  /** Stored files that could not be read, and what was done about each. */
  readonly problems: readonly ErrorInfo[];
}

const onItem = z.object({ id: identifier });

/** The patterns are strict, so that a message, which may quote user data, cannot reach the log. */
const traceSchema = z.object({
  what: z.string().regex(TRACE_SHAPE.what),
  codes: z.array(z.string().regex(TRACE_SHAPE.code)).max(TRACE_SHAPE.mostCodes),
  places: z.array(z.string().regex(TRACE_SHAPE.place)).max(TRACE_SHAPE.mostPlaces),
});

export const appRequests = {
  'app/start': request<Startup>()('local', nothing),
  'app/close': request()('local', nothing),
  'clipboard/read': request<string>()('local', nothing),
  'clipboard/write': request()('local', z.object({ text: z.string() })),
  'log/record': request()('local', traceSchema),
  'log/open': request()('local', nothing),
  'settings/save': request()('local', settingsSchema),
  'workspace/save': request()('local', workspaceSchema),
  'queries/list': request<StoredQuery[]>()('local', onCollection),
  /** The named queries and the pipelines of every collection. */
  'saved/list': request<{ queries: StoredQuery[]; pipelines: SavedPipeline[] }>()('local', nothing),
  'queries/record': request()(
    'local',
    z.object({ target: onCollection, query: queryTextSchema, name: z.string().min(1).optional() }),
  ),
  'queries/remove': request()('local', onItem),
  'drafts/list': request<{ drafts: Draft[]; problems: ErrorInfo[] }>()('local', nothing),
  'drafts/save': request()('local', draftSchema),
  'drafts/remove': request()('local', onItem),
};
