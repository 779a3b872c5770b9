import type { Collection, MongoClient, UUID } from 'mongodb';
import { reportedElsewhere } from '../../core/errors';
import { logged } from '../storage/log';
import { SAMPLE_DATABASE } from './names';
import type { SeedState } from './seed-state';

interface Seeding {
  /** Settles when the large collection is full, or has been dropped. */
  complete: Promise<void>;
}

let queue: Promise<unknown> = Promise.resolve();
/** Fills under way. A second one for the same collection would only collide with the first. */
const fills = new WeakMap<MongoClient, Seeding & { eventsId: UUID }>();

/** Creates whatever part of the sample was never created. Users' edits and drops stay. */
export function ensureSample(client: MongoClient): Promise<Seeding> {
  return inTurn(() => seed(client));
}

/** Replaces the whole sample database with a new one. */
export function resetSample(client: MongoClient): Promise<Seeding> {
  return inTurn(async () => {
    await seedStates(client).deleteOne({ _id: SAMPLE_DATABASE });
    await client.db(SAMPLE_DATABASE).dropDatabase();
    return seed(client);
  });
}

async function seed(client: MongoClient): Promise<Seeding> {
  const states = seedStates(client);
  const stored = await states.findOne({ _id: SAMPLE_DATABASE });
  if (stored?.finished) return { complete: Promise.resolve() };
  const running = fills.get(client);
  if (stored && running?.eventsId.equals(stored.eventsId)) return { complete: running.complete };
  // The generators load only when there is something to generate.
  const { createCollections, fillEvents } = await import('./populate');
  const database = client.db(SAMPLE_DATABASE);
  const state = stored ?? {
    _id: SAMPLE_DATABASE,
    eventsId: await createCollections(database),
    eventsWritten: 0,
    finished: false,
  };
  if (!stored) await states.insertOne(state);
  const complete = fillEvents(database, state, (progress) =>
    states.updateOne({ _id: state._id, eventsId: state.eventsId }, { $max: progress }),
  );
  // Quitting during the fill is normal, and must not crash a caller who is not waiting for it.
  complete.catch((error: unknown) => {
    logged('fill the sample')(error);
    fills.delete(client);
  });
  fills.set(client, { complete, eventsId: state.eventsId });
  return { complete };
}

function seedStates(client: MongoClient): Collection<SeedState> {
  return client.db('admin').collection('docent_sample');
}

function inTurn(work: () => Promise<Seeding>): Promise<Seeding> {
  const result = queue.then(work);
  queue = result.catch(reportedElsewhere);
  return result;
}
