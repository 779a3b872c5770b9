/** Changes that have no undo, with a fault at each command. What Docent reports must be what the server holds. */
import { MongoClient } from 'mongodb';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestBackend, type TestBackend } from '../../support/backend';
import { FaultInjector } from '../../support/model/faults';
import { startMongod } from '../../support/mongod';
import { isHandshake, refusal, startWireRelay, type WireRelay } from '../../support/wire-relay';

const FAULTS = [
  'Stop',
  'the server rejects it',
  'the connection is lost before it',
  'the connection is lost after it',
  'the connection is lost after it, and nothing can be read back',
];
const PASSWORD = 'never in a message';
const NO_GRANTS = { roles: [], privileges: [] };
const READER = { roles: [{ role: 'read', db: 'shop' }], privileges: [] };
const CLERK = {
  ...READER,
  privileges: [{ resource: { db: 'shop', collection: '' }, actions: ['find'] }],
};

let server: Awaited<ReturnType<typeof startMongod>>;
let relay: WireRelay;
let witness: MongoClient;
let backend: TestBackend;
let connectionId: string;

beforeAll(async () => {
  server = await startMongod();
  relay = await startWireRelay(server.port);
  witness = await MongoClient.connect(server.uri);
  backend = await startTestBackend();
  connectionId = await backend.connect(`${relay.uri}&minHeartbeatFrequencyMS=5`);
  await backend.call('server/status', { connectionId });
  await witness.db('shop').collection('c').insertOne({});
});

afterAll(async () => {
  await backend.stop();
  await witness.close();
  relay.stop();
  await server.stop();
});

const shop = (command) => witness.db('shop').command(command);
const readUser = async () => (await shop({ usersInfo: 'ann', showCredentials: true })).users[0];
const readRole = async () => (await shop({ rolesInfo: 'ann', showPrivileges: true })).roles[0];
const readProfiler = async () => {
  const { was, slowms } = await shop({ profile: -1 });
  return [was, slowms];
};
/** Each sleeper has its own time, since one that was ended can show once more on its way out. */
let sleepMs = 50_000;
const sleepers = async () =>
  (await backend.call('server/operations', { connectionId })).operations.filter(
    ({ command, isEnding }) => command.includes(`sleep(${sleepMs})`) && !isEnding,
  );

/** `state` tells each part of the change apart, so that half of it matches neither `from` nor `to`. */
function userChange(exists: boolean, request: string, input: object, to: unknown) {
  let salt: string | undefined;
  const saltIn = (user) => user?.credentials['SCRAM-SHA-1'].salt;
  return {
    request,
    async prepare() {
      await shop({ dropAllUsersFromDatabase: 1 });
      if (exists)
        await shop({ createUser: 'ann', pwd: 'old', roles: [], mechanisms: ['SCRAM-SHA-1'] });
      salt = saltIn(await readUser());
      return { kind: 'user', name: 'ann', typed: 'ann', ...input };
    },
    async state() {
      const user = await readUser();
      return user && [user.roles.length, saltIn(user) === salt ? 'old password' : 'new password'];
    },
    to,
  };
}

const roleChange = (exists: boolean, request: string, input: object, to: unknown) => ({
  request,
  async prepare() {
    await shop({ dropAllRolesFromDatabase: 1 });
    if (exists) await shop({ createRole: 'ann', ...NO_GRANTS });
    return { kind: 'role', name: 'ann', typed: 'ann', ...input };
  },
  async state() {
    const role = await readRole();
    return role && [role.roles.length, role.privileges.length];
  },
  to,
});

const profilerChange = (from: number, input: object, to: unknown) => ({
  request: 'server/set-profiler',
  async prepare() {
    await shop({ profile: from, slowms: 100 });
    return input;
  },
  state: readProfiler,
  to,
});

const SAVE = 'accounts/save';
const CHANGES = {
  'a new user': userChange(false, SAVE, { grants: READER, password: PASSWORD }, [
    1,
    'new password',
  ]),
  'a new password': userChange(
    true,
    SAVE,
    { before: NO_GRANTS, grants: NO_GRANTS, password: PASSWORD },
    [0, 'new password'],
  ),
  'new roles and a new password': userChange(
    true,
    SAVE,
    { before: NO_GRANTS, grants: READER, password: PASSWORD },
    [1, 'new password'],
  ),
  'the drop of a user': userChange(true, 'accounts/drop', {}, undefined),
  'a new role': roleChange(false, SAVE, { grants: CLERK }, [1, 1]),
  'a changed role': roleChange(true, SAVE, { before: NO_GRANTS, grants: CLERK }, [1, 1]),
  'the drop of a role': roleChange(true, 'accounts/drop', {}, undefined),
  'turning the profiler on': profilerChange(0, { level: 1, slowMillis: 70 }, [1, 70]),
  'turning the profiler off': profilerChange(1, { level: 0 }, [0, 100]),
  'ending an operation': {
    request: 'server/end-operation',
    async prepare() {
      await shop({ profile: 0 });
      if ((await sleepers()).length === 0)
        shop({ find: 'c', filter: { $where: `sleep(${++sleepMs})` } }).catch(String);
      await expect.poll(sleepers, { interval: 5, timeout: 20_000 }).toHaveLength(1);
      return { key: (await sleepers())[0].key };
    },
    state: async () => (await sleepers()).length,
    to: 0,
  },
};

type Imitation = WireRelay['hooks']['onCommand'];

async function runWithFault(change, step: number, fault?: string, imitate?: Imitation) {
  const input = { connectionId, database: 'shop', ...(await change.prepare()) };
  const from = await change.state();
  const [kind, staysAway] = fault?.split(', ') ?? [];
  const injector = new FaultInjector(undefined, kind && { at: 'command', step, kind });
  relay.hooks.onCommand = (command) =>
    staysAway && injector.commands.length > step && !isHandshake(command)
      ? refusal(2, 'The server is away.')
      : (imitate?.(command) ?? injector.onCommand(command));
  const error = await backend.call(change.request, input, { signal: injector.stop.signal }).then(
    () => undefined,
    (failure) => failure,
  );
  relay.hooks.onCommand = undefined;
  return { from, now: await change.state(), error, commands: injector.commands };
}

test.each(Object.entries(CHANGES))('%s is reported truly after any fault', async (_, change) => {
  const { commands, ...clean } = await runWithFault(change, 0);
  expect(clean).toMatchObject({ now: change.to, error: undefined });
  for (const [step, command] of commands.entries()) {
    for (const fault of FAULTS) {
      const { from, now, error } = await runWithFault(change, step, fault);
      const place = `${fault} at ${command}: ${error?.message}`;
      const admitsDoubt = /may or may not|but not whether/.test(error?.message);
      if (admitsDoubt) expect([from, change.to], place).toContainEqual(now);
      else expect(now, place).toEqual(error ? from : change.to);
      expect(error?.code === 'outcome-unknown', place).toBe(
        fault.includes('nothing can') && step === commands.length - 1,
      );
      expect(JSON.stringify(error ?? {})).not.toContain(PASSWORD);
    }
  }
});

/** The server's answer to the administrator of one database. */
const refuseReplacing: Imitation = ({ name, body }) =>
  name === 'updateUser' && body.roles ? refusal(13, 'not authorized') : undefined;

const IN_STEPS = {
  request: SAVE,
  async prepare() {
    await shop({ dropAllUsersFromDatabase: 1 });
    await shop({ createUser: 'ann', pwd: 'old', roles: ['read'], mechanisms: ['SCRAM-SHA-1'] });
    const grants = { ...NO_GRANTS, roles: [{ role: 'dbAdmin', db: 'shop' }] };
    return { kind: 'user', name: 'ann', before: READER, grants, password: PASSWORD };
  },
  async state() {
    const { roles, credentials } = await readUser();
    return { roles: roles.map(({ role }) => role), salt: credentials['SCRAM-SHA-1'].salt };
  },
};

test('a change in several steps says so when a fault leaves a part of it', async () => {
  const { commands } = await runWithFault(IN_STEPS, 0, undefined, refuseReplacing);
  expect(commands.slice(-3)).toEqual(['updateUser', 'grantRolesToUser', 'revokeRolesFromUser']);
  for (const [step, command] of commands.entries()) {
    for (const fault of FAULTS) {
      const { from, now, error } = await runWithFault(IN_STEPS, step, fault, refuseReplacing);
      const place = `${fault} at ${command}: ${error?.message}`;
      if (!error) {
        expect(now.roles, place).toEqual(['dbAdmin']);
        expect(now.salt, place).not.toBe(from.salt);
      } else if (!/part of the change.*new password|may or may not/i.test(error.message))
        expect(now, place).toEqual(from);
      expect(JSON.stringify(error ?? {})).not.toContain(PASSWORD);
    }
  }
});

test('a change in several steps goes on past a write concern that was not met', async () => {
  const writeConcernError = { code: 64, errmsg: 'waiting for replication timed out' };
  const data = { failCommands: ['grantRolesToUser'], writeConcernError };
  await witness
    .db('admin')
    .command({ configureFailPoint: 'failCommand', mode: { times: 1 }, data });
  const { now, error } = await runWithFault(IN_STEPS, 0, undefined, refuseReplacing);
  expect(now.roles).toEqual(['dbAdmin']);
  expect(error.message).toContain('timed out');
});
