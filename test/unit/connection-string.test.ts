import fc from 'fast-check';
import { ConnectionString } from 'mongodb-connection-string-url';
import { expect, it } from 'vitest';
import { carriesOver, readUri, repairUri, withOptions, writeUri } from '../../core/connections';
import {
  createConnectionDraft,
  draftToCandidate,
  withMasks,
  withParts,
  withText,
} from '../../core/connections/draft';

const SEEDED = { seed: 5, numRuns: 500 };
const awkward = fc.string({ unit: fc.constantFrom(...'ab1 :/?#[]@%+&=,$*\'"\\é😀'), minLength: 1 });

it('writes what it reads back, and what the driver reads the same way', () => {
  const parts = fc.record({
    srv: fc.constant(false),
    username: awkward,
    password: awkward,
    hosts: fc.subarray(['db1', 'db-2.test:27018', '[::1]:1', '%2Ftmp%2Fm.sock'], { minLength: 1 }),
    database: fc.oneof(fc.constant(''), awkward),
    options: fc.array(fc.tuple(fc.constantFrom('appName', 'readPreferenceTags'), awkward)),
  });
  const property = fc.property(parts, (given) => {
    const text = writeUri(given);
    const url = new ConnectionString(text);
    expect(readUri(text)).toEqual(given);
    expect([url.username, url.password, url.pathname.slice(1)].map(decodeURIComponent)).toEqual([
      given.username,
      given.password,
      given.database,
    ]);
    expect([url.hosts, [...url.searchParams]]).toEqual([given.hosts, given.options]);
  });
  fc.assert(property, SEEDED);
});

it.each([
  'x#y@z/1%:',
  'p@ss',
  'p@ss/word',
  'p@ss?word',
  '100%',
  '12/ab',
  'a?b=c',
  '[x]',
  'a:b',
  '@',
])('refuses the unescaped password %s without quoting it, and repairs it', (password) => {
  const text = `mongodb://ann:${password}@db1:27017,db2/shop?appName=@me@`;
  expect(() => readUri(text)).toThrow(
    /^The user name or password holds characters that must be escaped.$/,
  );
  expect(repairUri(text)).toEqual({
    srv: false,
    username: 'ann',
    password,
    hosts: ['db1:27017', 'db2'],
    database: 'shop',
    options: [['appName', '@me@']],
  });
});

it.each([
  ['postgres://db', /starts with mongodb/],
  ['mongodb://', /names no host/],
  ['mongodb://ann:secret', /^Host 1 is not/],
  ['mongodb://a,b:70000', /^Host 2 is not/],
  ['mongodb://a/?w=1&tls', /^Option 2 is not/],
  ['mongodb+srv://a.b.test:27017', /one host, without a port/],
  ['mongodb://:secret@a', /no user name/],
])('says what is wrong with %s', (text, message) => {
  expect(() => readUri(text)).toThrow(message);
});

it('takes quotes, a bare host and an @ in an option', () => {
  expect(readUri(' "mongodb://a:1/?appName=me@work" ')).toMatchObject({
    username: '',
    hosts: ['a:1'],
  });
  expect(writeUri(repairUri('localhost:27018'))).toBe('mongodb://localhost:27018');
});

it('masks secrets in the string, and keeps them through edits on either side', () => {
  let draft = withText(
    createConnectionDraft('mongodb://a'),
    'mongodb://ann:s%40cret@a/?W=2&PROXYPASSWORD=two&x=y',
  );
  draft = withMasks(draft);
  expect(draft.text).toBe('mongodb://ann:*****@a/?W=2&proxyPassword=*****&x=y');
  draft = withText(withText(draft, 'mongodb://ann:*****@'), draft.text.replace('@a', '@b'));
  draft = withParts(draft, withOptions(draft.parts, { w: 'majority' }));
  expect(draftToCandidate(draft)).toMatchObject({
    uri: 'mongodb://ann@b/?w=majority&x=y',
    secrets: { password: 's@cret', proxyPassword: 'two' },
    keep: [],
  });
});

it('keeps a stored secret while its mask is there, and takes no placeholder for a password', () => {
  const draft = createConnectionDraft('mongodb://ann@a', undefined, ['password']);
  const sent = (text: string) => {
    const { secrets, keep } = draftToCandidate(withText(draft, text));
    return [secrets, keep];
  };
  expect(sent(`${draft.text}/shop`)).toEqual([{}, ['password']]);
  expect(sent('mongodb://ann:new@a')).toEqual([{ password: 'new' }, []]);
  expect(sent('mongodb://ann@a')).toEqual([{}, []]);
  expect(sent('mongodb://ann:<db_password>@a')).toEqual([{}, []]);
});

const SSH = { host: 'gate', port: 22, username: 'u', method: 'password', keyFile: '' } as const;

it.each([
  ['password', 'mongodb://ann@B:27017/shop?w=2', SSH, true],
  ['password', 'mongodb://ann@a,b', { ...SSH, username: 'v' }, true],
  ['password', 'mongodb://ann@a,b,c', SSH, false],
  ['password', 'mongodb://ann@a:27018', SSH, false],
  ['password', 'mongodb+srv://ann@a', SSH, false],
  ['password', 'mongodb://bob@a,b', SSH, false],
  ['password', 'mongodb://ann@a,b/?authMechanism=PLAIN', SSH, false],
  ['password', 'mongodb://ann@a,b/?proxyHost=p', SSH, false],
  ['password', 'mongodb://ann@a,b', undefined, false],
  ['password', 'mongodb://ann@a,b', { ...SSH, host: 'other' }, false],
  ['sshPassword', 'mongodb://c', SSH, true],
  ['sshPassword', 'mongodb://ann@a,b', { ...SSH, port: 2222 }, false],
] as const)('the %s of ann@a,b goes to %s through %j: %s', (name, uri, ssh, expected) => {
  const from = { parts: readUri('mongodb://ann@a,b'), ssh: SSH };
  expect(carriesOver(name, from, { parts: readUri(uri), ssh })).toBe(expected);
});
