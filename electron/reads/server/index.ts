/** What the server's views read. It loads when the first of them opens. */
export { groupSlowQueries } from '../../../core/server/slow-queries';
export { listAccountDatabases, listAccounts } from './accounts';
export { readChanges } from './changes';
export { listOperations } from './operations';
export { readLogged, readProfiled, readProfiler } from './slow-queries';
export { readMembers, readServerStatus } from './status';
