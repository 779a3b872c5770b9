import { createHash } from 'node:crypto';
import type { HostKey } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import type { StoredValue } from '../../storage/stored-value';

/** The SSH hosts that the user has confirmed, each with one key. */
export class HostKeys {
  private readonly shown = new Map<string, HostKey>();

  constructor(private readonly file: StoredValue<HostKey[]>) {}

  get(address: string): HostKey | undefined {
    return this.file.value.find((key) => key.address === address);
  }

  /** Why the key, in SSH's wire format, must not be trusted. */
  objection(address: string, blob: Buffer): DocentError | undefined {
    const digest = createHash('sha256').update(blob).digest('base64');
    const fingerprint = `SHA256:${digest.replace(/=+$/, '')}`;
    const known = this.get(address);
    if (known?.fingerprint === fingerprint) return undefined;
    if (known) {
      return new DocentError(
        'host-key-changed',
        `SSH tunnel refused: the key of ${address} has changed.`,
        `Someone may be intercepting the connection, so no login was sent. It was ${known.fingerprint} and is now ${fingerprint}. If its administrator confirms the change, forget the old key under SSH in the connection's settings.`,
      );
    }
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
