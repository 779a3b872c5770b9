import type { connectionRequests } from '../../core/contract/connections';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import { reportedElsewhere } from '../../core/errors';
import { connect } from '../connections/connect';
import { requireSomeDatabase } from '../reads/catalog';
import { resetSample } from '../sample';
import type { Handlers, Services } from './types';

const sharing = (): Promise<typeof import('../connections/sharing')> =>
  import('../connections/sharing');

export function connectionHandlers({
  connections,
  desktop,
  questions,
  storage,
}: Services): Handlers<keyof typeof connectionRequests> {
  const { saved, surroundings } = connections;
  const { hostKeys, ask } = surroundings;
  const announced = <Result>(change: Promise<Result>): Promise<Result> =>
    change.finally(() => connections.announce());
  return {
    'connections/test': async (candidate, { signal }) => {
      const opened = await connect(saved.candidateRoute(candidate), { ...surroundings, signal });
      await requireSomeDatabase(opened.client).finally(() => opened.close());
      return opened.server;
    },
    'connections/save': async ({ profile, ...candidate }) => {
      const result = await saved.save(candidate, profile);
      if (result.closed) await connections.close(result.id);
      else connections.announce();
      return result;
    },
    'connections/duplicate': async ({ connectionId }) =>
      connections.summarize(await announced(saved.duplicate(connectionId))),
    'connections/remove': async ({ connectionId }) => {
      await connections.close(connectionId);
      await saved.remove(connectionId);
      connections.announce();
      await storage.journal.clear(connectionId);
      const kept = storage.meanings.value.filter(
        ({ target }) => target.connectionId !== connectionId,
      );
      if (kept.length < storage.meanings.value.length) await storage.meanings.set(kept);
    },
    'connections/open': async ({ connectionId, secrets, remember, allowDownload }) => {
      if (secrets) saved.supply(connectionId, secrets);
      const { server } = await connections.open(connectionId, allowDownload);
      if (remember) await announced(saved.remember(connectionId));
      return server;
    },
    'connections/close': ({ connectionId }) => connections.close(connectionId),
    'connections/has-keyring': () => desktop.keyring.seal('probe') !== undefined,
    'connections/browse': async () => (await desktop.chooseFiles('key'))[0],
    'connections/export': async () => {
      const path = await desktop.chooseNewFile('docent-connections.json');
      return path ? (await sharing()).exportConnections(saved, path) : undefined;
    },
    'connections/import': async (_input, { signal }) => {
      const [path] = await desktop.chooseFiles('connections');
      return path
        ? announced((await sharing()).importConnections(saved, path, { ask, signal }))
        : undefined;
    },
    'logins/questions': () => questions.list(),
    'logins/answer': ({ id, answers }) => questions.answer(id, answers),
    'ssh-config/hosts': async () =>
      (await import('../connections/ssh/config-file')).listConfiguredHosts(),
    'ssh-config/route': async ({ ssh }) => {
      const { resolveHops, keyAddress } = await import('../connections/ssh/hops');
      return (await resolveHops(ssh)).map((hop) => {
        const { host, port, username } = hop;
        return { host, port, username, keyAddress: keyAddress(hop) };
      });
    },
    'host-keys/get': ({ address }) => hostKeys.get(address),
    'host-keys/trust': ({ address, fingerprint }) => hostKeys.trust(address, fingerprint),
    'host-keys/forget': ({ address }) => hostKeys.forget(address),
    'sample/reset': async () => {
      const { complete } = await resetSample(await connections.client(SAMPLE_CONNECTION_ID));
      // An interrupted fill resumes when the sample next opens.
      complete.catch(reportedElsewhere);
      await storage.journal.clear(SAMPLE_CONNECTION_ID);
    },
  };
}
