import { expect, test } from '@playwright/test';
import { openBuilder, Rows, runUpdate } from '../support/builder';
import {
  BUILDER_CASES,
  type BuilderCase,
  canonical,
  changedIn,
  seedCase,
} from '../support/builder-cases';
import { DATABASE, useWorkbench } from '../support/workbench';

type Clicks = (filter: Rows, update: Rows) => Promise<unknown>;

async function etnaThreeTimes(filter: Rows) {
  const trip = await filter.condition('trips', 'has an element where');
  await trip.condition('peak', 'is', 'Etna');
  await trip.condition('times', 'is', '3');
}

/** How each task is built, by the start of its wording. No operator is typed. */
const CLICKS: Record<string, Clicks> = {
  async 'Role is vet'(filter) {
    await (await filter.condition('role')).pick('Value', 'vet');
    await filter.condition('shift', 'is', 'day');
  },
  async 'Pay below'(filter) {
    await filter.menu(/^All of/, 'Any of');
    await filter.condition('pay', 'is less than', '1500');
    await filter.condition('pay', 'is greater than', '4000');
  },
  async 'Neither a vet'(filter) {
    await filter.condition('role', 'is', 'vet');
    await filter.condition('pay', 'is less than', '3000');
    await filter.menu(/^All of/, 'None of');
  },
  async 'Not born after'(filter) {
    await (await filter.condition('born', 'is after', '1989-01-01')).button('Not').click();
  },
  async 'Day shift'(filter) {
    await filter.condition('shift', 'is', 'day');
    await filter.condition('role', 'is one of', ['nurse', 'clerk']);
    await filter.condition('pay', 'is between', { From: '2000', To: '3200' });
  },
  'Note contains': (filter) => filter.condition('note', 'contains', { Text: 'a.b' }),
  'Note is null': (filter) => filter.condition('note', 'is null'),
  'Pay is exactly': (filter) => filter.condition('pay', 'is', '9007199254740993'),
  'One trip is Etna,': etnaThreeTimes,
  async 'The mistake'(filter) {
    await filter.condition('trips.peak', 'is', 'Etna');
    await filter.condition('trips.times', 'is', '3');
  },
  async 'One trip is Etna or'(filter) {
    const trip = await filter.condition('trips');
    await trip.condition('peak', 'is one of', ['Etna', 'Teide']);
    await trip.condition('times', 'is', '3');
  },
  'Has both skills': (filter) => filter.condition('skills', 'has all of', ['map', 'rope']),
  'Exactly two': (filter) => filter.condition('trips', 'has exactly this many', { Count: '2' }),
  'More than two': (filter) => filter.condition('trips', 'has more elements than', { Count: '2' }),
  'Within 2 km': (filter) =>
    filter.condition('at', 'is near', {
      Longitude: '10.761',
      Latitude: '59.921',
      'Max metres': '2000',
    }),
  async 'Inside a polygon'(filter) {
    const row = await filter.condition('at', 'is inside a polygon');
    await row.button('Add corner').click();
    for (const [at, corner] of ['5 60', '6 60', '6 61', '5 61'].entries()) {
      const [Longitude, Latitude] = corner.split(' ');
      await row.part(`Corner ${at + 1}`).finish(undefined, { Longitude, Latitude });
    }
  },
  async 'Add the numbers'(filter, update) {
    await filter.condition('_id', 'is', '1');
    await update.change('tags', 'add if absent', ['2', '4', '6']);
  },
  async 'Add a number'(filter, update) {
    await filter.condition('_id', 'is', '1');
    await update.change('tags', 'add if absent', ['4']);
  },
  async 'Push three'(filter, update) {
    await filter.condition('_id', 'is', '1');
    const row = await update.change('inbox', 'append', [{ n: '2' }, { n: '3' }, { n: '4' }]);
    await row.checkbox('Keep only').check();
    await row.user.textbox('How many to keep').fill('2');
  },
  async 'Pull from two'(_, update) {
    const films = await update.change('films', 'remove elements where');
    await films.condition('the element', 'is one of', ['x', 'z']);
    const books = await update.change('books', 'remove elements where');
    await books.condition('the element', 'is one of', ['q']);
  },
  async Increment(_, update) {
    await update.change('hits', 'increase by', { Amount: '2' });
    await update.change('price', 'multiply by', { Factor: '1.5' });
    await update.change('old', 'rename to', { 'New name': 'new' });
  },
  async 'Pull the trips'(filter, update) {
    await (await filter.condition('trips')).condition('times', 'is', '8');
    await (await update.change('trips', 'remove elements where')).condition('times', 'is', '8');
  },
  async 'Rename the first'(filter, update) {
    await etnaThreeTimes(filter);
    const row = await update.change('trips.peak', 'set to', 'Mongibello');
    await row.pick('Elements of trips', 'the first matched');
  },
  async 'Flag every trip'(filter, update) {
    await filter.condition('_id', 'is', '3');
    const row = await update.change('trips.often', 'set to', 'true', { isNew: true });
    await (await row.elementsWhere('trips')).condition('times', 'is at least', '3');
  },
  async 'Add a pupil'(filter, update) {
    await filter.condition('_id', 'is', '1');
    const row = await update.change('grades.classes.pupils', 'append', [{ id: '12', mark: '5' }]);
    await (await row.elementsWhere('grades')).condition('no', 'is', '1');
    await (await row.elementsWhere('classes')).condition('room', 'is', 'B');
  },
  async 'Remove pupil'(filter, update) {
    await filter.condition('_id', 'is', '1');
    const row = await update.change('grades.classes.pupils', 'remove elements where');
    await row.condition('id', 'is', '11');
    await (await row.elementsWhere('classes')).condition('room', 'is', 'A');
  },
  async 'Upsert with a UUID'(filter, update) {
    const { user } = filter;
    await filter.condition('role', 'is', 'cook');
    await update.change('pay', 'set to', '1900');
    await user.page.getByRole('checkbox', { name: 'Upsert' }).check();
    await user.button('New _id').click();
    await user.choose('UUID');
    const id = update.part('Change', 0);
    await expect(id.input('Value')).toHaveValue(/^[\da-f-]{36}$/);
    await id.type('Value', '0f8fad5b-d9cb-469f-a165-70867728950e');
  },
  async 'Push to a field'(filter, update) {
    await filter.condition('_id', 'is', '4');
    await update.change('trips', 'append', [{ peak: 'Fuji', times: '1' }]);
  },
};

/** Previews are computed in another way on a replica set, so these run there too. */
const ON_REPLICA_SET = /^(One trip is Etna,|Add a pupil|Push three|Upsert)/;

function testTasks(replicaSet: boolean, cases: BuilderCase[]) {
  const bench = useWorkbench({ replicaSet });
  for (const [at, { task, on, filter, update, expect: recorded }] of cases.entries()) {
    test(task, async () => {
      const name = `${on}_${at}`;
      const collection = await seedCase(bench.client.db(DATABASE), on, name);
      const user = await bench.open(name);
      const [, clicks] = Object.entries(CLICKS).find(([start]) => task.startsWith(start));
      if (update) await user.openSection('Update');
      else await openBuilder(user);
      await clicks(Rows.filter(user), Rows.update(user));

      if (recorded.ids) {
        await user.button('Find').click();
        const ids = user.grid.locator('[role="row"] [role="gridcell"][aria-colindex="2"]');
        await expect(ids).toHaveText(recorded.ids.map(String));
        return;
      }
      const effect = user.page.getByRole('region', { name: 'Effect' });
      if (recorded.errorCode) {
        await expect(effect.getByRole('alert')).toContainText('must be an array');
        expect(await changedIn(collection, on)).toEqual([]);
        return;
      }
      await expect(effect).toContainText(`${recorded.matched} matched`);
      const result = await runUpdate(user, Object.keys(filter).length === 0 ? name : undefined);
      await expect(result).toContainText(
        `${recorded.matched} matched ${recorded.modified} modified`,
      );
      expect(canonical(await changedIn(collection, on))).toBe(canonical(recorded.changed));
    });
  }
}

test.describe('by clicking, on a standalone server', { tag: '@long' }, () =>
  testTasks(false, BUILDER_CASES.cases),
);

test.describe('by clicking, on a replica set', () =>
  testTasks(
    true,
    BUILDER_CASES.cases.filter(({ task }) => ON_REPLICA_SET.test(task)),
  ));
