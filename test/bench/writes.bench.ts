import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { parseDocument } from '../../core';
import { encodeCommand } from '../../core/writes';
import { medians, recordRatio, timed, URI } from './figures';
import { connectedApp } from './requests';

test('bulk update', async () => {
  const client = await MongoClient.connect(URI);
  const { request, target, close } = await connectedApp('hundred_thousand');
  const command = encodeCommand({
    method: 'updateMany',
    filter: parseDocument('{ number: { $gte: 0 } }'),
    update: parseDocument('{ $inc: { number: 1 } }'),
    arrayFilters: [],
    upsert: false,
  });
  const [ours, bare] = await medians([
    () =>
      timed(async () =>
        expect(
          await request('writes/run', { ...target, command, expected: 100_000 }),
        ).toMatchObject({ modified: 100_000, undoId: expect.any(String) }),
      ),
    () =>
      timed(() =>
        client
          .db('bench')
          .collection(target.collection)
          .updateMany({ number: { $gte: 0 } }, { $inc: { number: 1 } }),
      ),
  ]);
  recordRatio(
    'Bulk update of 100,000 documents with undo, against `updateMany`',
    'ms',
    ours,
    bare,
    { atMost: 4 },
  );
  await close();
  await client.close();
});
