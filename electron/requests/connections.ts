import type { connectionRequests } from '../../core/contract/connections';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import { connect } from '../connections/connect';
import { resetSample } from '../sample';
import type { Handlers, Services } from './types';

export function connectionHandlers({
  connections,
  storage,
}: Services): Handlers<keyof typeof connectionRequests> {
  const { saved } = connections;
  return {
    'connections/test': async ({ id, uri }, { signal }) => {
      const { client, server } = await connect(saved.complete(uri, id), signal);
      await client.close();
      return server;
    },
    'connections/save': async ({ id, uri, profile }) => {
      const result = await saved.save(uri, profile, id);
      await connections.close(result.id);
      return result;
    },
    'connections/remove': async ({ connectionId }) => {
      await connections.close(connectionId);
      await saved.remove(connectionId);
      connections.announce();
      await storage.journal.clear(connectionId);
    },
    'connections/open': async ({ connectionId, secrets, allowDownload }) => {
      if (secrets) saved.supply(connectionId, secrets);
      return (await connections.open(connectionId, allowDownload)).server;
    },
    'connections/close': ({ connectionId }) => connections.close(connectionId),
    'sample/reset': async () => {
      const { complete } = await resetSample(await connections.client(SAMPLE_CONNECTION_ID));
      // An interrupted fill resumes when the sample next opens.
      complete.catch(() => undefined);
      await storage.journal.clear(SAMPLE_CONNECTION_ID);
    },
  };
}
