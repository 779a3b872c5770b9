import {
  carriesOver,
  readUri,
  requiredSecrets,
  type SecretName,
  secretNeeded,
} from '../../../../core/connections';
import { type ConnectionDraft, draftToCandidate } from '../../../../core/connections/draft';
import type { ConnectionSummary } from '../../../../core/contract';
import { DocentError } from '../../../../core/errors';

export const keepsStoredSecret = (
  name: SecretName,
  draft: ConnectionDraft,
  saved?: ConnectionSummary,
): boolean =>
  saved !== undefined && carriesOver(name, { parts: readUri(saved.uri), ssh: saved.ssh }, draft);

/** The main process checks this too, but only after a save that would drop the stored password. */
export function checkDraft(draft: ConnectionDraft, saved?: ConnectionSummary): void {
  const { ssh } = draft;
  const lacking =
    ssh &&
    [
      !ssh.host && 'a host',
      !(ssh.port >= 1 && ssh.port <= 65_535) && 'a port from 1 to 65535',
      !ssh.username && ssh.method !== 'config' && 'a user',
      ssh.method === 'key' && !ssh.keyFile && 'a key file',
    ].find(Boolean);
  if (lacking) throw new DocentError('ssh-failed', `The SSH tunnel needs ${lacking}.`);
  if (ssh && ssh.method !== 'config' && /@|^[^:]+:\d+$/.test(ssh.host))
    throw new DocentError(
      'ssh-failed',
      'The SSH host must be only a name or an address.',
      'The port and the user have fields of their own.',
    );
  const { keep = [] } = draftToCandidate(draft);
  const dropped = requiredSecrets(draft).find(
    (name) => keep.includes(name) && !keepsStoredSecret(name, draft, saved),
  );
  if (dropped) throw secretNeeded(dropped, draft.parts);
}
