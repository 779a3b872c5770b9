import { expect, onTestFinished, test } from 'vitest';
import { startTestBackend } from '../support/backend';
import { startFerretDb } from './real-servers';

test('FerretDB says that it can neither list operations nor watch a database', async () => {
  const server = await startFerretDb();
  onTestFinished(() => server.stop());
  const backend = await startTestBackend();
  onTestFinished(() => backend.stop());
  const connectionId = await backend.connect(server.uri);
  await expect(backend.call('server/operations', { connectionId })).rejects.toMatchObject({
    code: 'server-too-old',
  });
  await expect(
    backend.call('server/changes', { connectionId, database: 'shop' }),
  ).rejects.toMatchObject({ code: 'no-change-streams' });
});
