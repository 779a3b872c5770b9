import type { Launch } from '../../core/contract';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import { DocentError, reportedElsewhere } from '../../core/errors';
import { describeError } from '../connections/errors';
import type { ConnectionRegistry } from '../connections/registry';
import type { CommandLine } from './command-line';

/** Starts to connect at once, so that the wait overlaps the window's own start. */
export async function resolveLaunch(
  { connectionString, open }: CommandLine,
  connections: ConnectionRegistry,
): Promise<Launch> {
  if (connectionString === undefined && open === undefined) return {};
  try {
    const connectionId =
      connectionString === undefined
        ? SAMPLE_CONNECTION_ID
        : await connections.saved.adopt(connectionString);
    // A failure shows as the connection's state.
    connections.open(connectionId).catch(reportedElsewhere);
    if (open === undefined) return { connectionId };
    const [, database, collection] = /^([^.]+)\.(.+)$/s.exec(open) ?? [];
    if (database && collection) {
      return { connectionId, open: { connectionId, database, collection } };
    }
    const message = `--open needs database.collection, but got "${open}".`;
    throw new DocentError('bad-argument', message, 'For example: --open sample.orders');
  } catch (error) {
    return { error: describeError(error, 'follow the command line') };
  }
}
