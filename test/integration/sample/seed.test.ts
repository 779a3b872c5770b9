import { setTimeout as delay } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ensureSample, resetSample } from '../../../electron/sample';
import { SAMPLE_DATABASE } from '../../../electron/sample/names';
import { startMongod, type TestMongod } from '../../support/mongod';

const NAMES = [
  ...['all_types', 'audit_trail', 'companies', 'dotnet_customers', 'events', 'orders', 'places'],
  ...['travelers', 'visits_by_country'],
];

let mongod: TestMongod;
let client: MongoClient;
const sample = () => client.db(SAMPLE_DATABASE);
const count = (name: string, filter = {}) => sample().collection(name).countDocuments(filter);
const fingerprint = async () => (await sample().command({ dbHash: 1 })).collections;
const names = async () =>
  (await sample().listCollections().toArray())
    .map(({ name }) => name)
    .filter((name) => name !== 'system.views')
    .sort();

beforeAll(async () => {
  mongod = await startMongod();
  client = await MongoClient.connect(mongod.uri);
});

afterAll(async () => {
  await client.close();
  await mongod.stop();
});

describe('a new sample', () => {
  let namesAtFirst: string[];
  let eventsAtFirst: number;

  beforeAll(async () => {
    await sample().collection('orders').insertOne({ leftBy: 'an interrupted first attempt' });
    const seedings = await Promise.all([ensureSample(client), ensureSample(client)]);
    [namesAtFirst, eventsAtFirst] = await Promise.all([names(), count('events')]);
    await Promise.all(seedings.map(({ complete }) => complete));
  });

  it('lists every collection before the large one is full', async () => {
    expect(namesAtFirst).toEqual(NAMES);
    expect(eventsAtFirst).toBeGreaterThan(0);
    expect(eventsAtFirst).toBeLessThan(100_000);
    expect(await count('events')).toBe(100_000);
    expect(await count('travelers')).toBe(1200);
    expect(await count('orders')).toBe(800);
  });

  it.each([
    ['travelers', { visits: { $elemMatch: { country: 'Greece', times: { $gt: 2 } } } }],
    ['travelers', { phone: { $exists: false } }],
    ['travelers', { phone: { $type: 'null' } }],
    ['travelers', { phone: '' }],
    ['companies', { 'departments.teams.members.skills': 'C#' }],
    ['orders', { total: { $type: 'decimal' }, 'payment.id': { $type: 'long' } }],
    ['places', { $text: { $search: 'coffee' } }],
    ['audit_trail', { version: 4 }],
    ['dotnet_customers', { _t: 'BusinessCustomer', 'Extra._v': 'beta' }],
    ['dotnet_customers', { _id: { $type: 'binData' }, ModifiedTicks: { $type: 'long' } }],
    ['visits_by_country', { _id: 'Greece' }],
  ])('has %s that match %j', async (name, filter) => {
    expect(await count(name, filter)).toBeGreaterThan(0);
  });

  it('finds places through the geospatial index', async () => {
    const $geometry = { type: 'Point', coordinates: [10.75, 59.91] };
    const nearest = await sample()
      .collection('places')
      .findOne({ location: { $near: { $geometry } } });
    expect(nearest?.city).toBe('Oslo');
  });

  it('has every BSON type in one document', async () => {
    const fields = [{ $objectToArray: '$$ROOT' }, { $objectToArray: '$deprecated' }];
    const types = { $map: { input: { $concatArrays: fields }, in: { $type: '$$this.v' } } };
    const found = await sample()
      .collection('all_types')
      .aggregate([{ $project: { types, encrypted: 1 } }])
      .next();
    expect([...new Set(found?.types)].sort().join(' ')).toBe(
      'array binData bool date dbPointer decimal double int javascript javascriptWithScope long ' +
        'maxKey minKey null object objectId regex string symbol timestamp undefined',
    );
    expect(found?.encrypted.sub_type).toBe(6);
  });
});

describe('an existing sample', () => {
  it('keeps edits and drops; a reset, even an interrupted one, restores every byte', async () => {
    await (await ensureSample(client)).complete;
    const original = await fingerprint();
    await sample().dropCollection('places');
    await sample().collection('events').deleteMany({ type: 'error' });
    await sample().collection('mine').insertOne({});
    const edited = await fingerprint();
    await (await ensureSample(client)).complete;
    expect(await fingerprint()).toEqual(edited);

    const quitting = await MongoClient.connect(mongod.uri);
    const { complete } = await resetSample(quitting);
    while ((await count('events')) < 3000) await delay(10);
    await quitting.close();
    await expect(complete).rejects.toThrow();
    expect(await count('events')).toBeLessThan(100_000);
    await (await ensureSample(client)).complete;
    expect(await fingerprint()).toEqual(original);
  });

  it('does not bring back what is dropped during the fill', async () => {
    const overtaken = await resetSample(client);
    const { complete } = await resetSample(client);
    await sample().dropCollection('events');
    await Promise.all([overtaken.complete, complete]);
    expect(await names()).toEqual(NAMES.filter((name) => name !== 'events'));
    await sample().dropDatabase();
    await (await ensureSample(client)).complete;
    expect(await names()).toEqual([]);
  });
});
