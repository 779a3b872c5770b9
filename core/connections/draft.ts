import { DocentError } from '../errors';
import { takeOutUri } from './pasted';
import {
  namesIn,
  pickSecrets,
  type SecretName,
  type Secrets,
  secretsIn,
  withSecrets,
} from './secrets';
import type { SshSettings } from './ssh-settings';
import { readUri, type UriParts, writeUri } from './uri';

/** Stands for a secret that is stored, and that the window never sees. */
export const STORED = '\0';
const MASK = '*****';
/** What Atlas puts in the strings that it hands out. */
const PLACEHOLDER = /^<(db_)?password>$/;

/** A connection as it is being edited. The string and the form are two views of it. */
export interface ConnectionDraft {
  readonly text: string;
  /**
   * Includes the secrets that the text hides. While `unread` says that the text does not parse,
   * these are from the last text that did.
   */
  readonly parts: UriParts;
  readonly unread?: boolean;
  readonly ssh?: SshSettings;
  readonly sshSecrets: Secrets;
}

/** A connection that is to be tested or saved. Its string holds no secret. */
export interface Candidate {
  readonly id?: string;
  readonly uri: string;
  readonly ssh?: SshSettings;
  readonly secrets?: Secrets;
  /** Secrets to take from the connection saved as `id`, if they would go to the same place. */
  readonly keep?: SecretName[];
}

const filled = (names: readonly SecretName[], value: string): Secrets =>
  Object.fromEntries(names.map((name) => [name, value]));

export function createConnectionDraft(
  uri: string,
  ssh?: SshSettings,
  stored: readonly SecretName[] = [],
): ConnectionDraft {
  const secrets = filled(stored, STORED);
  const parts = withSecrets(readUri(uri), secrets);
  const sshSecrets = pickSecrets(secrets, ['sshPassword', 'sshPassphrase']);
  return withParts({ text: '', parts, ssh, sshSecrets }, parts);
}

/** Updates the draft after a change in the form, and rewrites the string to match. */
export function withParts(draft: ConnectionDraft, parts: UriParts): ConnectionDraft {
  const text = writeUri(withSecrets(parts, filled(namesIn(secretsIn(parts)), MASK)));
  return { ...draft, text, parts, unread: false };
}

/**
 * Updates the draft after a change in the string. A secret whose mask was left in place is kept.
 */
export function withText(draft: ConnectionDraft, pasted: string): ConnectionDraft {
  const text = takeOutUri(pasted);
  if (findUriProblem(text)) return { ...draft, text, unread: true };
  const typed = readUri(text);
  const before = secretsIn(draft.parts);
  const now = secretsIn(typed);
  const masked = namesIn(now).filter((name) => now[name] === MASK);
  const password = PLACEHOLDER.test(typed.password) ? '' : typed.password;
  const parts = withSecrets(typed, { ...now, password, ...pickSecrets(before, masked) });
  return { ...draft, text, parts, unread: false };
}

/** Hides the secrets that were typed into the string. Text without any stays as it was typed. */
export const withMasks = (draft: ConnectionDraft): ConnectionDraft =>
  findUriProblem(draft.text) || namesIn(secretsIn(readUri(draft.text))).length === 0
    ? draft
    : withParts(draft, draft.parts);

export function findUriProblem(text: string): DocentError | undefined {
  try {
    readUri(text);
    return undefined;
  } catch (error) {
    if (error instanceof DocentError) return error;
    throw error;
  }
}

export function draftToCandidate({ text, parts, ssh, sshSecrets }: ConnectionDraft): Candidate {
  const shown = readUri(text);
  const unused = ssh?.method === 'key' ? 'sshPassword' : 'sshPassphrase';
  const forSsh =
    ssh?.method === 'key' || ssh?.method === 'password' ? { ...sshSecrets, [unused]: '' } : {};
  const all: Secrets = { ...secretsIn(parts), ...forSsh, ...(!shown.username && { password: '' }) };
  const typed = namesIn(all).filter((name) => all[name] !== STORED);
  return {
    uri: writeUri(withSecrets(shown, {})),
    ssh,
    secrets: pickSecrets(all, typed),
    keep: namesIn(all).filter((name) => all[name] === STORED),
  };
}
