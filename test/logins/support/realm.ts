import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { freePort } from '../../../electron/local-mongod/runtimes/processes';
import { startSaslRelay } from '../../support/sasl-relay';
import { startDaemon } from './daemon';

export const PRINCIPAL = 'ann@DOCENT.TEST';

export type Realm = Awaited<ReturnType<typeof startRealm>>;

/** A real MIT KDC on loopback, and a relay to `port` that accepts its tickets for two services. */
export async function startRealm(port: number) {
  const folder = mkdtempSync(join(tmpdir(), 'docent-realm-'));
  const file = (name: string) => join(folder, name);
  const kdc = `127.0.0.1:${await freePort()}`;
  writeFileSync(
    file('krb5.conf'),
    `[libdefaults]
default_realm = DOCENT.TEST
dns_lookup_kdc = false
dns_lookup_realm = false
dns_canonicalize_hostname = false
qualify_shortname = ""
rdns = false
[realms]
DOCENT.TEST = {
  kdc = ${kdc}
  kdc_listen = ${kdc}
  kdc_tcp_listen = ${kdc}
  database_name = ${file('principal')}
  key_stash_file = ${file('stash')}
}
[logging]
kdc = STDERR
`,
  );
  const variables = {
    KRB5_CONFIG: file('krb5.conf'),
    KRB5_KDC_PROFILE: file('krb5.conf'),
    KRB5CCNAME: `FILE:${file('tickets')}`,
    KRB5RCACHEDIR: folder,
  };
  const env = { ...process.env, ...variables, PATH: `${process.env.PATH}:/usr/sbin` };
  const run = (program: string, args: string[], input = '') =>
    execFileSync(program, args, { env, input, stdio: 'pipe' });
  run('kdb5_util', ['create', '-s', '-P', 'master']);
  run('kadmin.local', ['addprinc', '-pw', 'secret', PRINCIPAL]);
  for (const service of ['mongodb/127.0.0.1', 'orders/db.docent.test']) {
    run('kadmin.local', ['addprinc', '-randkey', service]);
    run('kadmin.local', ['ktadd', '-k', file('keytab'), service]);
  }
  const daemon = await startDaemon('krb5kdc', ['-n'], /commencing operation/, { env });

  const acceptor = spawn('/usr/bin/python3', [join(__dirname, 'acceptor.py')], {
    env: { ...env, KRB5_KTNAME: file('keytab') },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const answers = createInterface(acceptor.stdout)[Symbol.asyncIterator]();
  let conversations = 0;
  const relay = await startSaslRelay(port, {
    GSSAPI() {
      const id = ++conversations;
      return async (payload) => {
        acceptor.stdin.write(`${JSON.stringify([id, payload])}\n`);
        return JSON.parse((await answers.next()).value) ?? undefined;
      };
    },
  });
  return {
    relay,
    /** What a client needs in its environment. */
    variables,
    logIn: () => void run('kinit', [PRINCIPAL], 'secret\n'),
    logOut: () => rmSync(file('tickets'), { force: true }),
    stopKdc: daemon.stop,
    async stop() {
      relay.stop();
      acceptor.kill();
      await daemon.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
