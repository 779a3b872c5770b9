import { setTimeout as delay } from 'node:timers/promises';
import type { CollectionInfo, Db, Document, IndexDescription, UUID } from 'mongodb';
import { SERVER_CODES } from '../../core/server-codes';
import { allTypes, DEPRECATED_TYPES_UPDATE } from './data/all-types';
import { auditTrail } from './data/audit-trail';
import { companies } from './data/companies';
import { dotnetCustomers } from './data/dotnet-customers';
import { EVENT_COUNT, events } from './data/events';
import { orders } from './data/orders';
import { places } from './data/places';
import { travelers, VISITS_BY_COUNTRY } from './data/travelers';
import type { SeedState } from './seed-state';

/** Small enough that making a batch holds the event loop for only a few milliseconds. */
const EVENT_BATCH = 500;
/** Leaves the processor to the window while it shows its first rows. */
const FILL_DELAY_MS = 300;
const VIEW = 'visits_by_country';

const COLLECTIONS: Record<string, { documents(): Document[]; indexes?: IndexDescription[] }> = {
  travelers: {
    documents: travelers,
    indexes: [{ key: { email: 1 } }, { key: { 'visits.country': 1 } }],
  },
  companies: { documents: companies },
  orders: {
    documents: orders,
    indexes: [{ key: { number: 1 }, unique: true }, { key: { status: 1, placedAt: -1 } }],
  },
  places: {
    documents: places,
    indexes: [{ key: { location: '2dsphere' } }, { key: { name: 'text', description: 'text' } }],
  },
  audit_trail: {
    documents: auditTrail,
    indexes: [{ key: { entityId: 1, version: -1 }, unique: true }],
  },
  dotnet_customers: { documents: dotnetCustomers },
  all_types: { documents: allTypes },
  events: { documents: () => events(0, EVENT_BATCH), indexes: [{ key: { at: -1 } }] },
};

/** Creates every collection, over any left by an interrupted attempt. Gives the id of `events`. */
export async function createCollections(database: Db): Promise<UUID> {
  for (const { name } of await database.listCollections({}, { nameOnly: true }).toArray()) {
    if (name === VIEW || Object.hasOwn(COLLECTIONS, name)) await database.dropCollection(name);
  }
  await Promise.all(
    Object.entries(COLLECTIONS).map(async ([name, { documents, indexes }]) => {
      // An index on an empty collection needs no build.
      if (indexes) await database.collection(name).createIndexes(indexes);
      await database.collection(name).insertMany(documents());
    }),
  );
  await Promise.all([
    database.createCollection(VIEW, { viewOn: 'travelers', pipeline: VISITS_BY_COUNTRY }),
    database.collection('all_types').updateOne({}, DEPRECATED_TYPES_UPDATE),
  ]);
  const listed = await database.listCollections<CollectionInfo>({ name: 'events' }).toArray();
  const id = listed[0]?.info?.uuid;
  if (!id) throw new Error('The events collection was dropped while the sample was being made.');
  return id.toUUID();
}

/** Writes the rest of `events`. Its documents are the same each time, so a batch may repeat. */
export async function fillEvents(
  database: Db,
  state: SeedState,
  save: (progress: Partial<Pick<SeedState, 'eventsWritten' | 'finished'>>) => Promise<unknown>,
): Promise<void> {
  await delay(FILL_DELAY_MS);
  const first = Math.max(Number(state.eventsWritten), EVENT_BATCH);
  for (let from = first; from < EVENT_COUNT; from += EVENT_BATCH) {
    if (!(await insertEvents(database, state.eventsId, events(from, EVENT_BATCH)))) break;
    await save({ eventsWritten: from + EVENT_BATCH });
  }
  await save({ finished: true });
}

/** False when the collection was dropped or renamed: a plain insert would bring it back. */
async function insertEvents(database: Db, id: UUID, documents: Document[]): Promise<boolean> {
  const command = { insert: 'events', collectionUUID: id, ordered: false, documents };
  const errors: { code: number; errmsg: string }[] =
    (await database.command(command)).writeErrors ?? [];
  const error = errors.find(({ code }) => Number(code) !== SERVER_CODES.DuplicateKey);
  if (!error) return true;
  if (Number(error.code) === SERVER_CODES.CollectionUUIDMismatch) return false;
  throw new Error(`Could not fill the events collection: ${error.errmsg}`);
}
