import type { z } from 'zod';
import { accountRequests } from './accounts';
import { analysisRequests } from './analysis';
import { appRequests, type Launch } from './app';
import { catalogRequests } from './catalog';
import type { CommandId } from './commands';
import { type ConnectionSummary, connectionRequests, type LoginQuestion } from './connections';
import { csharpRequests } from './csharp';
import { databaseRequests } from './databases';
import { documentRequests } from './documents';
import { meaningRequests } from './meanings';
import { overviewRequests } from './overview';
import { referenceRequests } from './references';
import type { RequestSpec } from './request';
import { type ScriptNews, scriptRequests } from './scripts';
import { serverRequests } from './server';
import { transferRequests } from './transfer';
import { undoRequests } from './undo';
import { writeRequests } from './writes';

/** Every request that the renderer can make. The renderer imports only its types. */
export const contract = {
  ...appRequests,
  ...connectionRequests,
  ...catalogRequests,
  ...documentRequests,
  ...referenceRequests,
  ...overviewRequests,
  ...serverRequests,
  ...accountRequests,
  ...writeRequests,
  ...undoRequests,
  ...transferRequests,
  ...databaseRequests,
  ...analysisRequests,
  ...csharpRequests,
  ...meaningRequests,
  ...scriptRequests,
};

export type RequestName = keyof typeof contract;
export type RequestInput<Name extends RequestName> = z.output<(typeof contract)[Name]['input']>;
export type RequestOutput<Name extends RequestName> =
  (typeof contract)[Name] extends RequestSpec<z.ZodType, infer Output> ? Output : never;

/** The events that the main process sends to the window. */
export interface Events {
  'connections/changed': readonly ConnectionSummary[];
  'logins/changed': readonly LoginQuestion[];
  'scripts/news': ScriptNews;
  'app/closing': undefined;
  'app/command': CommandId;
  'app/launched': Launch;
}

export type Emit = <Name extends keyof Events>(name: Name, payload: Events[Name]) => void;

export type { Candidate } from '../connections/draft';
export type { SshSettings } from '../connections/ssh-settings';
export type { FindQuery } from '../query/find-query';
export type { QueryText } from '../query/text';
export type { ExportOptions, LoadOptions } from '../transfer/defaults';
export type * from './accounts';
export type * from './analysis';
export type * from './app';
export type * from './catalog';
export type * from './connections';
export type * from './csharp';
export type * from './databases';
export type * from './documents';
export type * from './meanings';
export type * from './overview';
export type * from './references';
export type * from './request';
export type * from './scripts';
export type * from './server';
export type * from './stored';
export type * from './transfer';
export type * from './transport';
export type * from './undo';
export type * from './writes';
