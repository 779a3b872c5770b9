import type { AnyAuthMethod, KeyboardInteractiveAuthMethod, ParsedKey, Prompt } from 'ssh2';
import { type Secrets, sshAddress } from '../../../core/connections';
import type { LoginQuestion } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { failed } from '../failure';
import type { SshHop } from './hops';
import { readChosenKey, splitAgent, unlockIdentity } from './identities';

export interface AuthenticationContext {
  readonly secrets: Secrets;
  /** By path. They are kept so that a dropped session asks for no passphrase again. */
  readonly unlockedKeys: Map<string, ParsedKey>;
  ask(question: Omit<LoginQuestion, 'id'>): Promise<string[]>;
  /** For a failure in the middle of an exchange. */
  fail(error: unknown): void;
}

interface Attempt {
  /** As the host names it. */
  readonly method: 'publickey' | 'password' | 'keyboard-interactive';
  /** Tried only if the host wants no key, or no further key. Never after a refused key. */
  readonly secondStep?: boolean;
  prepare(): Promise<AnyAuthMethod | undefined>;
}

const REFUSAL_HINTS: Record<SshHop['method'], string> = {
  password: 'Check the SSH user and password, and that the host allows passwords.',
  key: "Check the SSH user, and that the key is in that user's authorized_keys.",
  agent: 'Check the SSH user, and that ssh-add -l lists the right key.',
  config: 'Check its User and IdentityFile in ~/.ssh/config, and that ssh itself can log in.',
};

const asksForPassword = ({ prompt, echo }: Prompt): boolean =>
  !echo && /password/i.test(prompt) && !/one.?time|otp|code|token|new|retype/i.test(prompt);

/** One login to one host. Each way is tried once, so that Docent does not lock the account. */
export class Authentication {
  private attempts: Attempt[] = [];
  private agentSigned = false;
  /** The credentials that were sent since the host last accepted a step. */
  private sent = { savedPassword: false, answer: false };

  private constructor(
    private readonly hop: SshHop,
    private readonly context: AuthenticationContext,
  ) {}

  /** Fails before any host is dialled if the chosen key or the agent cannot be used. */
  static async prepare(hop: SshHop, context: AuthenticationContext): Promise<Authentication> {
    const login = new Authentication(hop, context);
    const secondStep = hop.method === 'key' || hop.method === 'agent';
    const byPassword: Attempt = { method: 'password', secondStep, prepare: () => login.password() };
    const byQuestions: Attempt = {
      method: 'keyboard-interactive',
      secondStep,
      prepare: async () => login.questions(),
    };
    const typed = hop.method === 'password' ? [byPassword, byQuestions] : [byQuestions, byPassword];
    login.attempts = [...(await login.keyAttempts()), ...typed];
    return login;
  }

  /** `offered` is what the host takes next. It is null before the host has said. */
  async next(offered: readonly string[] | null, partial: boolean): Promise<AnyAuthMethod | false> {
    if (partial) this.sent = { savedPassword: false, answer: false };
    // After a key of the agent, ssh2 passes on an outdated list, so the host is asked again.
    let method: AnyAuthMethod | undefined =
      !offered || this.agentSigned ? { type: 'none', username: this.hop.username } : undefined;
    this.agentSigned = false;
    const fits = (attempt: Attempt): boolean =>
      offered?.includes(attempt.method) === true &&
      !(attempt.secondStep && offered.includes('publickey') && !partial);
    // A refused answer ends the login. Asking for a password next would hide that it was wrong.
    while (!method && !this.sent.answer) {
      const attempt = this.attempts.find(fits);
      if (!attempt) break;
      this.attempts = this.attempts.filter((other) => other !== attempt);
      method = await attempt.prepare();
    }
    return method ?? false;
  }

  refusal(): DocentError {
    const { savedPassword, answer } = this.sent;
    const { method, username } = this.hop;
    const blamesPassword = method === 'password' && (savedPassword || !answer);
    return new DocentError(
      'ssh-login-failed',
      `SSH login failed: ${sshAddress(this.hop)} refused ${username}.`,
      answer ? 'Check what you typed. A one-time code works only once.' : REFUSAL_HINTS[method],
      blamesPassword ? { secret: 'sshPassword' } : undefined,
    );
  }

  private async keyAttempts(): Promise<Attempt[]> {
    const { hop } = this;
    const { username } = hop;
    const byKey = (find: () => Promise<ParsedKey | undefined>): Attempt => ({
      method: 'publickey',
      prepare: async () => {
        const key = await find();
        return key && { type: 'publickey', username, key };
      },
    });
    if (hop.method === 'password') return [];
    if (hop.method === 'key') {
      const key = await readChosenKey(hop.keyFile, this.context.secrets.sshPassphrase);
      return [byKey(async () => key)];
    }
    const agents = await splitAgent(hop, () => {
      this.agentSigned = true;
    });
    const byAgent = (agents ?? []).map(
      (agent): Attempt => ({
        method: 'publickey',
        prepare: async () => ({ type: 'agent', username, agent }),
      }),
    );
    if (hop.method === 'config')
      return [...byAgent, ...hop.identityFiles.map((path) => byKey(() => this.unlock(path)))];
    if (agents) return byAgent;
    const hint = 'Start ssh-agent before Docent, or choose a key file.';
    throw failed('ssh', 'no SSH agent answers.', hint);
  }

  private async unlock(path: string): Promise<ParsedKey | undefined> {
    const { unlockedKeys } = this.context;
    const key =
      unlockedKeys.get(path) ??
      (await unlockIdentity(path, async (again) => {
        const message = `${again ? 'That passphrase is wrong. ' : ''}Type the passphrase of ${path}, or nothing to skip this key.`;
        const [passphrase = ''] = await this.ask(message, [{ prompt: 'Key passphrase' }]);
        return passphrase;
      }));
    if (key) unlockedKeys.set(path, key);
    return key;
  }

  private savedPassword(): string | undefined {
    const password = this.hop.method === 'password' ? this.context.secrets.sshPassword : undefined;
    if (password) this.sent.savedPassword = true;
    return password;
  }

  private async password(): Promise<AnyAuthMethod> {
    const [password = ''] = await this.answer('', [{ prompt: 'SSH password' }]);
    return { type: 'password', username: this.hop.username, password };
  }

  private questions(): KeyboardInteractiveAuthMethod {
    return {
      type: 'keyboard-interactive',
      username: this.hop.username,
      prompt: (name, instructions, _language, prompts, finish) =>
        void this.answer(`${name}\n${instructions}`.trim(), prompts).then(
          finish,
          this.context.fail,
        ),
    };
  }

  /** The saved password answers a question for it. The user answers the others. */
  private async answer(message: string, prompts: readonly Prompt[]): Promise<string[]> {
    const saved = prompts.map((one) => (asksForPassword(one) ? this.savedPassword() : undefined));
    const open = prompts.filter((_prompt, index) => saved[index] === undefined);
    const typed = open.length > 0 ? await this.ask(message, open) : [];
    if (open.length > 0) this.sent.answer = true;
    return saved.map((password) => password ?? typed.shift() ?? '');
  }

  private ask(message: string, prompts: readonly Prompt[]): Promise<string[]> {
    const fields = prompts.map(({ prompt, echo }) => ({
      label: prompt.replace(/[:\s]+$/, '').trim() || 'Answer',
      hidden: !echo,
    }));
    const title = `SSH login for ${this.hop.username}@${this.hop.host}`;
    return this.context.ask({ title, message, fields, action: 'Log in' });
  }
}
