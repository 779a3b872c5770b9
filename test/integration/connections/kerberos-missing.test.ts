import { expect, it, vi } from 'vitest';
import { startLoginBackend } from '../../support/logins';

// The package is built on some machines and not on others. test/logins uses the real one.
vi.mock('kerberos', () => {
  throw new Error("Cannot find module '../build/Release/kerberos.node'");
});

it('saves a Kerberos connection without the native package, and says what is missing', async () => {
  const app = await startLoginBackend();
  const connectionId = await app.save('mongodb://ann%40A.TEST@127.0.0.1:1/?authMechanism=GSSAPI');
  expect(await app.attempt('connections/open', { connectionId })).toMatchObject({
    code: 'login-unsupported',
    message: expect.stringContaining('the native package "kerberos"'),
    hint: expect.stringContaining('npm rebuild kerberos'),
  });
});
