import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from '@playwright/test';
import { BSON, MongoClient } from 'mongodb';
import { parseDocument } from '../../core';
import { concatDocuments, doc, encode } from '../../core/bson';
import { encodeCommand } from '../../core/writes';
import { startMongod } from '../support/mongod';
import { isHandshake, startWireRelay } from '../support/wire-relay';
import { recordRoundTrips } from './figures';
import { connectedApp } from './requests';

const LATENCY_MS = 100;

/** Holds each command back. Commands that wait at the same time make one round trip. */
async function startDistantRelay(port: number) {
  let waiting = 0;
  let trips = 0;
  const relay = await startWireRelay(port, {
    async onCommand(command) {
      const counts = !isHandshake(command);
      if (counts && waiting++ === 0) trips++;
      await delay(LATENCY_MS);
      if (counts) waiting--;
      return undefined;
    },
  });
  return {
    ...relay,
    async countTrips(work: () => Promise<unknown>) {
      const before = trips;
      await work();
      return trips - before;
    },
  };
}

const rows = (from: number, count: number, n = 0) =>
  concatDocuments(Array.from({ length: count }, (_, at) => BSON.serialize({ _id: from + at, n })));

for (const [topology, replicaSet] of [
  ['', false],
  [', on a replica set', true],
] as const) {
  test(`round trips${topology}`, async () => {
    const server = await startMongod({ replicaSet });
    const client = await MongoClient.connect(server.uri);
    const documents = Array.from({ length: 1000 }, (_, _id) => ({ _id: _id as never, n: 0 }));
    await client.db('bench').collection('far').insertMany(documents);
    const relay = await startDistantRelay(server.port);
    const { request, target, page, close } = await connectedApp('far', relay.uri);
    const save = (id: number) =>
      request('documents/save', { ...target, original: rows(id, 1), edited: rows(id, 1, 1) });
    // The first write to a connection also probes the server.
    await save(0);
    await page.waitForTimeout(2000);
    const count = async (
      work: string,
      most: number,
      send: () => Promise<unknown>,
      expected: object,
    ) =>
      recordRoundTrips(
        work + topology,
        await relay.countTrips(async () => expect(await send()).toMatchObject(expected)),
        most,
      );
    const query = { filter: encode(doc({})) };
    await count(
      'First rows',
      1,
      () => request('cursors/find', { ...target, cursorId: 'bench', query }),
      {},
    );
    await count('Saving an edit', 2, () => save(1), { status: 'saved' });
    await count(
      'Deleting 20 selected rows',
      4,
      () => request('documents/delete', { ...target, originals: rows(100, 20) }),
      { outcomes: Array(20).fill('deleted') },
    );
    await count(
      'Saving pending edits in 20 rows',
      4,
      () =>
        request('documents/save-many', {
          ...target,
          originals: rows(200, 20),
          edited: rows(200, 20, 1),
        }),
      { outcomes: Array(20).fill({ status: 'saved' }) },
    );
    const command = encodeCommand({
      method: 'updateMany',
      filter: parseDocument('{ _id: { $gte: 800 } }'),
      update: parseDocument('{ $inc: { n: 1 } }'),
      arrayFilters: [],
      upsert: false,
    });
    await count(
      'Updating 200 documents',
      5,
      () => request('writes/run', { ...target, command, expected: 200 }),
      { modified: 200 },
    );
    const [{ id }] = (await request('undo/list')).entries;
    await count(
      'Undoing that',
      4,
      () => request('undo/run', { connectionId: target.connectionId, id }),
      { restored: 200 },
    );
    await close();
    relay.stop();
    await client.close();
    await server.stop();
  });
}
