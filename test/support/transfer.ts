import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Collection } from 'mongodb';
import { afterAll } from 'vitest';
import { decode, printDocument } from '../../core';
import type { ExportOptions, LoadOptions, ReadChoices, Source, Target } from '../../core/contract';
import { DEFAULT_EXPORT, DEFAULT_LOAD } from '../../core/transfer';
import { readDocuments } from '../../electron/transfer';
import type { StartWorker } from '../../electron/transfer/worker/messages';
import { serveJobs } from '../../electron/transfer/worker/serve';
import { bson, type TestBackend } from './backend';
import { useDatabase } from './database';

type Context = Parameters<TestBackend['call']>[2];

const shell = (document) => printDocument(document, 'shell', { indent: 0 });

export function useFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'docent-files-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name: string, content: string | Uint8Array) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  /** The documents of a file with this content, as shell text. */
  async function read(name: string, content: string | Uint8Array, choices?: ReadChoices) {
    const documents: string[] = [];
    for await (const document of readDocuments(write(name, content), choices))
      documents.push(shell(document));
    return documents;
  }
  return { folder, write, read };
}

export const storedBytes = async (collection: Collection) =>
  (await collection.find({}, { raw: true }).toArray()).map((bytes) => Buffer.from(bytes));

export const storedText = async (collection: Collection) =>
  (await storedBytes(collection)).map((bytes) => shell(decode(bytes)));

/** The real jobs behind cloned messages, in this process. */
export const startWorker: StartWorker = ({ onMessage }) => {
  const receive = serveJobs((message) => onMessage(structuredClone(message)));
  return { send: (message) => void setImmediate(receive, structuredClone(message)), kill() {} };
};

/** A database and the main process, whose file dialogs answer with the path that a test gives. */
export function useTransfers(options: Parameters<typeof useDatabase>[0] = {}) {
  let [answer, count] = ['', 0];
  const files = useFolder();
  const db = useDatabase(options, {
    startWorker,
    chooseFiles: async () => [answer],
    chooseNewFile: async () => answer,
  });
  async function choose(path: string) {
    answer = path;
    return (await db.backend.call('files/choose', { for: 'import' }))[0].token;
  }
  async function chooseNew(name: string) {
    answer = join(files.folder, name);
    return { path: answer, file: (await db.backend.call('files/choose-new', { name })).token };
  }
  const everything = (target: Target): Source => ({
    ...target,
    rows: { query: { filter: bson('{}') } },
  });
  return {
    ...files,
    db,
    choose,
    chooseNew,
    everything,
    /** A collection that does not exist yet. */
    fresh() {
      const target = {
        connectionId: db.connectionId,
        database: 'test',
        collection: `new${++count}`,
      };
      return { target, collection: db.client.db('test').collection(target.collection) };
    },
    async exportTo(
      name: string,
      from: Target | Source,
      given: Partial<ExportOptions>,
      context?: Context,
    ) {
      const { path, file } = await chooseNew(name);
      const source = 'rows' in from ? from : everything(from);
      const options = { ...DEFAULT_EXPORT, byteOrderMark: false, ...given };
      const outcome = await db.backend.call(
        'transfer/export',
        { ...source, file, options },
        context,
      );
      return { ...outcome, path, text: () => readFileSync(path, 'utf8') };
    },
    async importFrom(
      path: string,
      into: Target & { typed?: string },
      given: Partial<LoadOptions> = {},
      context?: Context,
    ) {
      const input = {
        ...into,
        file: await choose(path),
        choices: {},
        options: { ...DEFAULT_LOAD, ...given },
      };
      return db.backend.call('transfer/import', input, context);
    },
    undo: ({ undoId }: { undoId?: string }) =>
      db.backend.call('undo/run', { connectionId: db.connectionId, id: undoId }),
  };
}
