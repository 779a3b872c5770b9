export const SSH_METHODS = ['password', 'key', 'agent', 'config'] as const;

export interface SshSettings {
  readonly host: string;
  readonly port: number;
  readonly username: string;
  /** With `config`, ~/.ssh/config gives the port, the keys, the jump hosts and a missing user. */
  readonly method: (typeof SSH_METHODS)[number];
  readonly keyFile: string;
}
