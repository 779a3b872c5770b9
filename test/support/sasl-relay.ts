import { createHash, createHmac, randomBytes } from 'node:crypto';
import { Binary, BSON, type Document } from 'mongodb';
import { refusal, startWireRelay } from './wire-relay';

/** One exchange. It gets each payload of the client, and ends with a user's name or a refusal. */
export type SaslConversation = (
  payload,
) => Promise<{ challenge: unknown } | { user: string } | undefined>;

const packed = (document: Document) => new Binary(BSON.serialize(document));
const unpacked = (payload: Binary) => BSON.deserialize(payload.buffer);

/** Plays the logins that MongoDB Community lacks, in front of a server that needs none. */
export async function startSaslRelay(
  port: number,
  mechanisms: Record<string, () => SaslConversation>,
) {
  const conversations: SaslConversation[] = [];
  const state = {
    /** One for each socket that logged in. */
    users: [] as string[],
    /** The next command of this name is told that its login has expired. */
    expiry: undefined as { at: string; also(): void } | undefined,
  };
  const relay = await startWireRelay(port, {
    async onCommand(command) {
      if (command.name === state.expiry?.at) {
        state.expiry.also();
        state.expiry = undefined;
        return refusal(391, 'Reauthentication required');
      }
      if (!/^sasl(Start|Continue)$/.test(command.name)) return undefined;
      const { mechanism, payload, $db } = command.body;
      if (mechanism && !mechanisms[mechanism]) return refusal(334, 'Unknown mechanism');
      const conversationId = mechanism
        ? conversations.push(mechanisms[mechanism]())
        : Number(command.body.conversationId);
      const step = $db === '$external' && (await conversations[conversationId - 1](payload));
      if (!step) return refusal(18, 'Authentication failed.');
      const done = 'user' in step;
      if (done) state.users.push(step.user);
      return { reply: { ok: 1, conversationId, done, payload: done ? '' : step.challenge } };
    },
  });
  return Object.assign(state, { address: `127.0.0.1:${relay.port}`, stop: relay.stop });
}

export type SaslRelay = Awaited<ReturnType<typeof startSaslRelay>>;

const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');

/** Checks the signature itself, as AWS's manual describes it, where a server would ask AWS. */
export const awsConversation =
  (keys: Record<string, { secret: string; token?: string }>) => (): SaslConversation => {
    const host = 'sts.amazonaws.com';
    const body = 'Action=GetCallerIdentity&Version=2011-06-15';
    let nonce: Buffer;
    return async (payload) => {
      const { r, a: authorization, d: date, t: token } = unpacked(payload);
      if (r) {
        nonce = Buffer.concat([r.buffer, randomBytes(32)]);
        return { challenge: packed({ s: new Binary(nonce), h: host }) };
      }
      const [, id, scope, names, signature] =
        /Credential=(\w+)\/(\S+), SignedHeaders=(\S+), Signature=(\w+)/.exec(authorization);
      if (!keys[id] || keys[id].token !== token) return undefined;
      const headers = {
        'content-length': body.length,
        'content-type': 'application/x-www-form-urlencoded',
        host,
        'x-amz-date': date,
        'x-amz-security-token': token,
        'x-mongodb-gs2-cb-flag': 'n',
        'x-mongodb-server-nonce': nonce.toString('base64'),
      };
      const lines = names.split(';').map((name) => `${name}:${headers[name]}`);
      const request = ['POST', '/', '', ...lines, '', names, sha256(body)].join('\n');
      const signed = ['AWS4-HMAC-SHA256', date, scope, sha256(request)].join('\n');
      const expected = [...scope.split('/'), signed].reduce(
        (key, text) => createHmac('sha256', key).update(text).digest(),
        Buffer.from(`AWS4${keys[id].secret}`),
      );
      return expected.toString('hex') === signature ? { user: id } : undefined;
    };
  };

export const oidcConversation =
  (provider: { issuer: string; verify(token: string): Promise<string | undefined> }) =>
  (): SaslConversation =>
  async (payload) => {
    const { jwt } = unpacked(payload);
    if (!jwt) return { challenge: packed({ issuer: provider.issuer, clientId: 'docent-test' }) };
    const user = await provider.verify(jwt);
    return user ? { user } : undefined;
  };
