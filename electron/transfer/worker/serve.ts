import type { MongoClient } from 'mongodb';
import type { Reply } from '../../../core/contract';
import { DescribedError } from '../../../core/errors';
import { describeError } from '../../connections/errors';
import {
  type ClientRecipe,
  createClient,
  type FetchCredentials,
  type LoginCredentials,
} from '../../connections/recipe';
import { logged } from '../../storage/log';
import type { WorkerContext } from './job';
import { JOBS } from './jobs';
import type { FromWorker, ToWorker } from './messages';

/** The transfer process's side. Gives the function that takes main's messages. */
export function serveJobs(
  send: (message: FromWorker) => void,
): (message: ToWorker) => Promise<void> {
  const running = new Map<number, AbortController>();
  const waiting = new Map<number, (reply: Reply) => void>();
  let lastRequest = 0;
  // Main holds every login, so this process never opens a browser or sees a refresh token.
  const fetchCredentials: FetchCredentials = async (needs) => {
    const id = ++lastRequest;
    const reply = await new Promise<Reply>((resolve) => {
      waiting.set(id, resolve);
      send({ id, needs });
    });
    waiting.delete(id);
    if (reply.ok) return reply.value as LoginCredentials;
    throw new DescribedError(reply.error);
  };
  return async (message) => {
    const { id } = message;
    if ('credentials' in message) return waiting.get(id)?.(message.credentials);
    if ('cancel' in message) return running.get(id)?.abort();
    const controller = new AbortController();
    running.set(id, controller);
    // Each job has clients of its own, so none outlives a connection that the user has closed.
    const clients = new Map<ClientRecipe, MongoClient>();
    const context: WorkerContext = {
      signal: controller.signal,
      progress: (progress) => send({ id, progress }),
      client(recipe): MongoClient {
        const client = clients.get(recipe) ?? createClient(recipe, fetchCredentials);
        clients.set(recipe, client);
        return client;
      },
    };
    const run = JOBS[message.name] as (input: unknown, context: WorkerContext) => Promise<unknown>;
    try {
      send({ id, reply: { ok: true, value: await run(message.input, context) } });
    } catch (error) {
      send({ id, reply: { ok: false, error: describeError(error, message.name) } });
    }
    running.delete(id);
    await Promise.all(
      Array.from(clients.values(), (client) => client.close().catch(logged('close a connection'))),
    );
  };
}
