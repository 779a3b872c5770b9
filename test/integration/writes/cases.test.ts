import { BSON, type Document } from 'mongodb';
import { describe, expect, test } from 'vitest';
import { decode } from '../../../core/bson';
import type { UpdateCommand } from '../../../core/update/command';
import {
  BUILDER_CASES,
  type BuilderCase,
  canonical,
  changedIn,
  seedCase,
} from '../../support/builder-cases';
import { TOPOLOGIES, text, useWrites } from '../../support/writes';

const asBson = (document: Document) => decode(BSON.serialize(document));

const commandOf = (task: BuilderCase): UpdateCommand => ({
  method: 'updateMany',
  filter: asBson(task.filter),
  update: asBson({ update: task.update }).fields[0]?.value as UpdateCommand['update'],
  arrayFilters: (task.arrayFilters ?? []).map(asBson),
  upsert: task.upsert ?? false,
});

const updates = BUILDER_CASES.cases.filter((task) => task.update);

describe.each(TOPOLOGIES)('the recorded updates on %s', (_, options) => {
  const bench = useWrites(options);

  test.each(updates)('$task', async (task) => {
    const collection = await seedCase(bench.client.db('shop'), task.on);
    const shop = bench.on(collection);
    const command = commandOf(task);
    const before = await shop.bytes();
    const { errorCode, changed = [], ...counts } = task.expect;
    if (errorCode) {
      const refusal = { serverCode: Number(errorCode) };
      await expect(shop.preview(command)).rejects.toMatchObject(refusal);
      expect((await shop.run(command)).failure).toMatchObject(refusal);
      expect(await shop.bytes()).toEqual(before);
      return;
    }

    const { changes, how } = await shop.preview(command);
    expect(how).toBe(options.replicaSet ? 'transaction' : 'copies');
    expect(await shop.bytes()).toEqual(before);
    const previewed = changes
      .filter((c) => text(c.before) !== text(c.after))
      .map((c) => text(c.after));
    expect(previewed.sort()).toEqual(changed.map((d) => text(BSON.serialize(d))).sort());

    const outcome = await shop.run(command);
    expect(outcome.failure).toBeUndefined();
    expect(Object.keys(counts)).toContain('matched');
    expect(outcome).toMatchObject(BSON.EJSON.serialize(counts, { relaxed: true }));
    expect(canonical(await changedIn(collection, task.on))).toBe(canonical(changed));

    if (changed.length === 0) expect(outcome.undoId).toBeUndefined();
    else
      expect(await shop.undo(outcome.undoId)).toMatchObject({
        restored: changed.length,
        leftCount: 0,
      });
    expect(await shop.bytes()).toEqual(before);
  });
});
