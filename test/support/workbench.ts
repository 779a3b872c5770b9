import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { decode, parseDocument, printDocument } from '../../core';
import { toDriverDocument } from '../../electron/connections/driver-values';
import { launchApp } from './app';
import { startMongod } from './mongod';
import { User } from './user';

export const DATABASE = 'shop';

/**
 * One server, one window connected to it and a second client, shared by a file's tests. A test
 * fails when the page throws.
 */
export function useWorkbench(options: Parameters<typeof startMongod>[0] = {}) {
  const errors: string[] = [];
  const launch = async (launchOptions: Parameters<typeof launchApp>[0]) => {
    bench.user = new User(await launchApp(launchOptions));
    bench.user.page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
    return bench.user;
  };
  const bench = {
    server: undefined as Awaited<ReturnType<typeof startMongod>>,
    client: undefined as MongoClient,
    user: undefined as User,
    collection: (name: string) => bench.client.db(DATABASE).collection(name),
    /** Stores documents written in shell syntax, and opens their collection. */
    async open(name: string, ...documents: (string | object)[]) {
      const values = documents.map((d) =>
        typeof d === 'string' ? toDriverDocument(parseDocument(d)) : d,
      );
      if (values.length > 0)
        await bench.collection(name).insertMany(values, { forceServerObjectId: true });
      await bench.user.openCollection(name);
      await expect(bench.user.grid).toBeVisible();
      return bench.user;
    },
    /** The stored bytes as shell text, which tells every byte apart. */
    async stored(name: string) {
      const documents = await bench.collection(name).find({}, { raw: true }).toArray();
      return documents.map((bytes) => printDocument(decode(bytes), 'shell', { indent: 0 }));
    },
    /** Makes every write wait on the server until `work` has ended. Reads go on. */
    async whileWritesWait(work: () => Promise<unknown>) {
      const admin = bench.client.db('admin');
      await admin.command({ fsync: 1, lock: true });
      await work().finally(() => admin.command({ fsyncUnlock: 1 }));
    },
    async restart() {
      await bench.user.launched.close();
      return launch({ userDataDir: bench.user.launched.userDataDir });
    },
  };
  test.beforeAll(async () => {
    bench.server = await startMongod(options);
    bench.client = await MongoClient.connect(bench.server.uri, { appName: 'second' });
    const user = await launch({ args: [bench.server.uri] });
    await expect(user.treeItem('admin')).toBeVisible();
  });
  test.afterEach(() => expect(errors.splice(0)).toEqual([]));
  test.afterAll(async () => {
    await bench.user?.launched.close();
    await bench.client?.close();
    await bench.server?.stop();
  });
  return bench;
}
