import { createCipheriv, pbkdf2Sync, randomBytes } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { BSON } from 'mongodb';
import { checksum } from '../../electron/connections/sharing/robo-cipher';

// These write the formats as each program's public source describes them. Neither program was run.

export const compassFile = (...connections: unknown[]) =>
  BSON.EJSON.stringify({ type: 'Compass Connections', version: 1, connections }, undefined, 2, {
    relaxed: false,
  });

export const compassEntry = (
  name: string,
  connectionString: string,
  more = {},
  color = undefined,
) => ({
  id: name,
  lastUsed: new Date(0),
  favorite: { name, color },
  connectionOptions: { connectionString, ...more },
});

export function sealForCompass(secrets: object, passphrase: string) {
  const [salt, nonce] = [randomBytes(16), randomBytes(16)];
  const cipher = createCipheriv(
    'aes-256-gcm',
    pbkdf2Sync(passphrase, salt, 100_000, 32, 'sha512'),
    nonce,
  );
  const text = Buffer.concat([cipher.update(JSON.stringify({ secrets })), cipher.final()]);
  return Buffer.concat([Buffer.of(0, 1), salt, nonce, cipher.getAuthTag(), text]).toString(
    'base64',
  );
}

export const ROBO_KEY = 3_141_592_653_589_793_238n;

export function sealForRobo(text: string, { compressed = false } = {}) {
  let content = Buffer.from(text);
  if (compressed)
    content = Buffer.concat([Buffer.of(0, 0, 0, content.length), deflateSync(content)]);
  const sum = checksum(content);
  let last = 0;
  const hidden = [77, sum >> 8, sum & 255, ...content].map((byte, at) => {
    last ^= byte ^ Number((ROBO_KEY >> BigInt((at % 8) * 8)) & 255n);
    return last;
  });
  return Buffer.of(3, compressed ? 3 : 2, ...hidden).toString('base64');
}
