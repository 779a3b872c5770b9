import { readdirSync, readFileSync } from 'node:fs';
import { BSON } from 'mongodb';
import { DocumentSequence, OpMsgRequest } from 'mongodb/lib/cmap/commands';
import { expect, it } from 'vitest';
import manifest from '../../../package.json';

it.each(['mongodb', 'electron'])('pins %s to the version that is installed', (name) => {
  const { version } = JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8'));
  expect(manifest.devDependencies[name]).toBe(version);
});

it("still has the driver's private DocumentSequence, which sends the bytes that it is given", () => {
  // No serializer writes this string, so the bytes can only have been copied.
  const bytes = Buffer.from('110000000273000500000061fffe620000', 'hex');
  const documents = new DocumentSequence('documents');
  documents.push({ standIn: true }, bytes);
  const message = Buffer.concat(new OpMsgRequest('test', { insert: 'c', documents }, {}).toBin());
  const command = BSON.serialize({ insert: 'c', $db: 'test' });
  const size = Buffer.from(Int32Array.of(4 + 'documents\0'.length + bytes.length).buffer);
  expect(message.subarray(21)).toEqual(
    Buffer.concat([command, Buffer.of(1), size, Buffer.from('documents\0'), bytes]),
  );
});

it('calls no deprecated part of Electron but the known ones, which are still there', () => {
  const types = readFileSync('node_modules/electron/electron.d.ts', 'utf8');
  const deprecated = [...types.matchAll(/@deprecated[^/]*?\*\/\s*(\w+)\(/g)].map(
    ([, name]) => name,
  );
  const source = readdirSync('electron/shell')
    .map((name) => readFileSync(`electron/shell/${name}`, 'utf8'))
    .join();
  expect([...new Set(deprecated)].filter((name) => source.includes(`.${name}(`)).sort()).toEqual([
    // Electron 33, which Docent also runs on, lacks their asynchronous successors.
    'decryptString',
    'encryptString',
    'isEncryptionAvailable',
    // Its successor serves files through the main thread, which is busy loading the driver.
    'registerFileProtocol',
  ]);
});
