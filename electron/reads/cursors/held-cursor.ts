import { createHash } from 'node:crypto';
import { type AbstractCursor, type ClientSession, type MongoClient, MongoError } from 'mongodb';
import { concatDocuments, rawDocument, rawGet, splitDocuments } from '../../../core/bson';
import type { Page } from '../../../core/contract';
import { DocentError, reportedElsewhere } from '../../../core/errors';
import { SERVER_CODES } from '../../../core/server-codes';
import { hasServerCode } from '../../connections/errors';
import { killSession } from '../../connections/sessions';
import type { ReadScope } from '../raw';
import { PageStore } from './page-store';

const PAGE_DOCUMENTS = 200;
const PAGE_BYTES = 2 * 1024 * 1024;

const CURSOR_LOST = [
  SERVER_CODES.CursorNotFound,
  SERVER_CODES.QueryPlanKilled,
  SERVER_CODES.NoSuchSession,
  SERVER_CODES.CursorKilled,
];

export interface CursorSource {
  /** Asked for on each run, since the connection may have been reopened meanwhile. */
  client(): Promise<MongoClient>;
  open(client: MongoClient, options: ReadScope & { batchSize: number }): AbstractCursor<Uint8Array>;
  readonly limit?: number;
}

interface Run {
  readonly client: MongoClient;
  readonly session: ClientSession;
  readonly cursor: AbstractCursor<Uint8Array>;
  readonly controller: AbortController;
  /** How often each identity was delivered by earlier runs and is still to be passed over. */
  readonly delivered: Map<string, number>;
}

/**
 * A result that is read page by page from one server cursor. When that cursor is lost or stopped,
 * the query runs again and passes over what was delivered. Skipping by count would repeat and
 * drop rows, since the server orders ties differently from run to run.
 */
export class HeldCursor {
  private readonly pages = new PageStore();
  private readonly closed = new AbortController();
  private run: Run | undefined;
  private rows = 0;
  private finished = false;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly source: CursorSource) {}

  async page(index: number, signal: AbortSignal): Promise<Page> {
    if (index >= this.pages.length) {
      const advance = (): Promise<void> =>
        this.advanceTo(index, AbortSignal.any([signal, this.closed.signal]));
      this.turn = this.turn.catch(reportedElsewhere).then(advance);
      await this.turn;
    }
    const documents = await this.pages.read(index);
    if (!documents) throw new DocentError('no-such-page', `The result has no page ${index}.`);
    return { documents, last: this.finished && index === this.pages.length - 1 };
  }

  async close(): Promise<void> {
    this.closed.abort();
    await this.turn.catch(reportedElsewhere);
    await this.endRun();
    await this.pages.dispose();
  }

  private async advanceTo(index: number, signal: AbortSignal): Promise<void> {
    if (index !== this.pages.length || this.finished) return;
    const held = this.run !== undefined;
    const documents = await this.readPage(signal).catch((error: unknown) => {
      if (!held || signal.aborted || !isCursorLost(error)) throw error;
      return this.readPage(signal);
    });
    this.rows += documents.length;
    await this.pages.append(concatDocuments(documents));
    if (this.finished) await this.endRun();
  }

  private async readPage(signal: AbortSignal): Promise<Uint8Array[]> {
    signal.throwIfAborted();
    this.run ??= await this.startRun();
    const { client, session, controller } = this.run;
    let killed: Promise<unknown> | undefined;
    const stop = (): void => {
      killed = killSession(client, session, client.readPreference);
      controller.abort();
    };
    signal.addEventListener('abort', stop);
    try {
      signal.throwIfAborted();
      const documents = await this.takeBatch(this.run);
      signal.throwIfAborted();
      return documents;
    } catch (error) {
      this.finished = false;
      await killed;
      await this.endRun();
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }

  /** Returns as soon as one server batch is used up, so that rows never wait for the next. */
  private async takeBatch({ cursor, delivered }: Run): Promise<Uint8Array[]> {
    const room = this.source.limit ? this.source.limit - this.rows : Number.POSITIVE_INFINITY;
    const documents: Uint8Array[] = [];
    let bytes = 0;
    while (documents.length < Math.min(room, PAGE_DOCUMENTS) && bytes < PAGE_BYTES) {
      const document = await cursor.next();
      if (document === null) break;
      if (delivered.size === 0 || !consumeDelivered(delivered, document)) {
        documents.push(document);
        bytes += document.length;
      }
      if (documents.length > 0 && cursor.bufferedCount() === 0) break;
    }
    const drained = cursor.bufferedCount() === 0 && (cursor.closed || cursor.id?.isZero() === true);
    this.finished = drained || documents.length >= room;
    return documents;
  }

  private async startRun(): Promise<Run> {
    const delivered = new Map<string, number>();
    for (let index = 0; index < this.pages.length; index++) {
      for (const document of splitDocuments((await this.pages.read(index)) ?? new Uint8Array())) {
        const identity = hashIdentity(document);
        delivered.set(identity, (delivered.get(identity) ?? 0) + 1);
      }
    }
    const client = await this.source.client();
    const session = client.startSession();
    const controller = new AbortController();
    try {
      const options = { session, signal: controller.signal, batchSize: PAGE_DOCUMENTS };
      return { client, session, controller, delivered, cursor: this.source.open(client, options) };
    } catch (error) {
      await session.endSession();
      throw error;
    }
  }

  private async endRun(): Promise<void> {
    const run = this.run;
    this.run = undefined;
    await run?.cursor.close();
    await run?.session.endSession();
  }
}

/**
 * Whether running the query again can help: after a time-out, a lost socket or a reconnect, but not
 * after an error in the query.
 */
function isCursorLost(error: unknown): boolean {
  if (hasServerCode(error, ...CURSOR_LOST)) return true;
  return error instanceof MongoError && error.name !== 'MongoServerError';
}

function hashIdentity(document: Uint8Array): string {
  const id = rawGet(rawDocument(document), ['_id']);
  const hash = createHash('sha1').update(id?.type ?? '');
  return hash.update(id ? id.bytes.subarray(id.start, id.end) : document).digest('base64');
}

function consumeDelivered(delivered: Map<string, number>, document: Uint8Array): boolean {
  const identity = hashIdentity(document);
  const times = delivered.get(identity);
  if (times === undefined) return false;
  if (times === 1) delivered.delete(identity);
  else delivered.set(identity, times - 1);
  return true;
}
