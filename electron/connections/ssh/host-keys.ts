import { createHash } from 'node:crypto';
import type { HostKey } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import type { StoredValue } from '../../storage/stored-value';
import type { KnownHostEntry } from './known-hosts';

const takeFingerprint = (key: Buffer): string =>
  `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;

/** The SSH hosts that the user has confirmed, each with one key. */
export class HostKeys {
  private readonly shown = new Map<string, HostKey>();

  constructor(private readonly file: StoredValue<HostKey[]>) {}

  get(address: string): HostKey | undefined {
    return this.file.value.find((key) => key.address === address);
  }

  /** Why the key, in SSH's wire format, must not be trusted. `entries` are from known_hosts. */
  objection(
    address: string,
    blob: Buffer,
    entries: readonly KnownHostEntry[],
  ): DocentError | undefined {
    const fingerprint = takeFingerprint(blob);
    const same = entries.filter(({ key }) => key.equals(blob));
    const revocation = same.find(({ revoked }) => revoked);
    if (revocation) {
      return new DocentError(
        'host-key-revoked',
        `SSH tunnel refused: the key of ${address} is revoked.`,
        `No login was sent. ${revocation.place} marks ${fingerprint} as revoked. Tell the host's administrator.`,
      );
    }
    const known = this.get(address);
    if (known?.fingerprint === fingerprint || same.length > 0) return undefined;
    const changed = (before: string, remedy: string): DocentError =>
      new DocentError(
        'host-key-changed',
        `SSH tunnel refused: the key of ${address} has changed.`,
        `Someone may be intercepting the connection, so no login was sent. It was ${before} and is now ${fingerprint}. If its administrator confirms the change, ${remedy}.`,
      );
    if (known)
      return changed(
        known.fingerprint,
        "forget the old key under SSH in the connection's settings",
      );
    const listed = entries.find(({ revoked }) => !revoked);
    if (listed) return changed(takeFingerprint(listed.key), `remove ${listed.place}`);
    const algorithm = blob.toString('latin1', 4, 4 + blob.readUInt32BE(0));
    const hostKey = { address, algorithm, fingerprint };
    this.shown.set(address, hostKey);
    return new DocentError(
      'host-key-unknown',
      `This is the first SSH connection to ${address}.`,
      'Check the fingerprint with its administrator. No login was sent yet.',
      { hostKey },
    );
  }

  async trust(address: string, fingerprint: string): Promise<void> {
    const key = this.shown.get(address);
    const known = this.get(address);
    if (known?.fingerprint === fingerprint) return;
    if (known || key?.fingerprint !== fingerprint) {
      const message = `That is not a key that can be confirmed for ${address}.`;
      throw new DocentError('host-key-stale', message, 'Connect again to see its key.');
    }
    await this.file.set([...this.file.value, key]);
  }

  forget(address: string): Promise<void> {
    this.shown.delete(address);
    return this.file.set(this.file.value.filter((key) => key.address !== address));
  }
}
