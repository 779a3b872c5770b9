/** Runs one write and its undo under one fault, and holds them to the engine's four promises. */
import { BSON, type Document } from 'mongodb';
import { expect } from 'vitest';
import { type DrawnCollection, diceFrom } from './data';
import { type Fault, FaultInjector, type ForeignWrite } from './faults';
import type { Scenario } from './scenarios';
import {
  type DatabaseState,
  differences,
  idText,
  idTextFor,
  readState,
  sameDocument,
  shown,
} from './state';
import type { World } from './world';

export interface Trial {
  readonly world: World;
  readonly drawn: DrawnCollection;
  readonly scenario: Scenario;
  readonly seed: number;
}

interface Phase {
  readonly injector: FaultInjector;
  readonly outcome?: Document;
  readonly error?: Document;
  readonly foreign?: ForeignWrite;
}

const WRITING_COMMANDS = /^(update|aggregate|drop|dropDatabase|renameCollection)$/;

async function runPhase(
  { world, drawn, scenario, seed }: Trial,
  fault: Fault | undefined,
  work: (signal: AbortSignal) => Promise<Document | undefined>,
): Promise<Phase> {
  const setting = {
    db: world.db,
    dice: diceFrom(seed * 1000 + (fault?.step ?? 0)),
    stored: drawn.documents,
    incoming: scenario.incoming ?? [],
    freezeFolder: () => world.freezeFolder(),
  };
  const injector = new FaultInjector(setting, fault);
  world.injector = injector;
  const ending = await work(injector.stop.signal).then(
    (outcome) => ({ outcome }),
    (error) => ({ error }),
  );
  if (injector.isKilled) await world.restart();
  // The relay has refused the commit in the server's place, so the server still waits for it.
  else if (
    fault?.kind === 'the server rejects it' &&
    injector.commands[fault.step] === 'commitTransaction'
  )
    await world.endTransactions();
  world.injector = undefined;
  return { injector, foreign: await injector.foreign, ...(!injector.isKilled && ending) };
}

const listed = ({ documents }: DatabaseState, places: Iterable<string>) =>
  [...places].slice(0, 5).map((place) => [place, shown(documents.get(place)?.bytes)]);

async function expectEqualToTwin(
  { world, drawn, scenario }: Trial,
  write: Phase,
  before: DatabaseState,
  after: DatabaseState,
) {
  const failure = write.error ?? write.outcome?.failure;
  if (!scenario.bare) return expect(failure).toBeUndefined();
  await world.fill(world.twin, drawn, scenario);
  const twinBefore = await readState(world.twin);
  const bareFailure = await scenario.bare(world.twin).then(
    () => undefined,
    (error) => error,
  );
  const twin = await readState(world.twin);
  expect(failure?.message, 'it fails if and only if the bare command does').toEqual(
    bareFailure && expect.stringMatching(/\w/),
  );
  if (failure && differences(before, after).length === 0) return;
  // Chunks get new ids each time that the two databases are filled.
  const unlike = new Set(differences(before, twinBefore));
  const different = differences(after, twin).filter((place) => !unlike.has(place));
  expect(listed(after, different), 'it equals the bare command').toEqual(listed(twin, different));
  expect([after.documents.size, after.structure]).toEqual([twin.documents.size, twin.structure]);
}

/** Whether the other client wrote at a moment at which docs/undo.md says that its write can be lost. */
function isStatedException(
  { scenario }: Trial,
  { injector: { commands } }: Phase,
  fault: Fault | undefined,
) {
  const { exposed } = scenario;
  if (!exposed || fault?.phase !== 'write') return false;
  if (exposed === 'within-batch-without-transactions' && commands.includes('commitTransaction'))
    return false;
  if (exposed === 'before-delete') return commands[fault.step] === 'delete';
  const isRead = (name: string) => name === 'find' || name === 'getMore';
  const from = commands.slice(fault.step);
  const nextWrite = from.findIndex((name) => WRITING_COMMANDS.test(name));
  const isBeforeWrite = nextWrite >= 0 && !from.slice(0, nextWrite).some(isRead);
  if (exposed === 'before-command') {
    // A database is checked one collection after another, and `c` need not be the last.
    const rechecks = from.filter(isRead).length <= (scenario.source ? 1 : 0) * 2;
    return nextWrite >= 0 && (isBeforeWrite || rechecks);
  }
  return isBeforeWrite || WRITING_COMMANDS.test(commands[fault.step - 1] ?? '');
}

function expectTrueCounts(
  { scenario }: Trial,
  { outcome, error, foreign, injector }: Phase,
  changed: string[],
) {
  if (!scenario.reported || injector.isKilled) return;
  const failure = error ?? outcome?.failure;
  if (outcome?.uncounted || failure?.code === 'outcome-unknown') return;
  const ours = changed.filter((place) => place !== foreign?.place).length;
  const reported = outcome ? scenario.reported(outcome) : 0;
  expect(reported, 'the reported count').toBeGreaterThanOrEqual(ours);
  expect(reported, 'the reported count').toBeLessThanOrEqual(ours + (foreign ? 1 : 0));
}

function expectForeignWriteKept({ kind, place, bytes }: ForeignWrite, final: DatabaseState) {
  const document = final.documents.get(place)?.bytes;
  if (kind === 'delete') expect(shown(document), 'their delete stays').toBeUndefined();
  else if (kind === 'insert') expect(shown(document), 'their insert stays').toBe(shown(bytes));
  else expect(document && BSON.deserialize(document).theirs, 'their edit stays').toBe(true);
}

/** Undoes the newest entry, again and again if a fault cuts the undo short. */
async function undo(trial: Trial, fault: Fault | undefined) {
  const { world } = trial;
  const left = new Set<string>();
  const newest = async () => (await world.backend.call('undo/list', undefined)).entries[0];
  const entry = await newest();
  if (!entry) return { left, isFullyListed: true };
  const input = { connectionId: world.connectionId, id: entry.id };
  const plan = await world.backend.call('undo/plan', input);
  const run = (signal: AbortSignal) => world.backend.call('undo/run', input, { signal });
  const first = await runPhase(trial, fault, run);
  const isCut = fault && (await newest()).state !== 'undone';
  const last = isCut ? await runPhase(trial, undefined, run) : first;
  if (!fault || isCut) expect(last.error ?? last.outcome.failure, 'the undo ends').toBeUndefined();
  // Only the write itself can show that a unique index or the validator rejects an old version.
  const isForeseeable = first.outcome?.left.every(({ reason }) => !/refused|invalid/.test(reason));
  if (!fault && isForeseeable) {
    const { restored, deleted, leftCount } = first.outcome;
    const done = { restore: restored - deleted, delete: deleted, leave: leftCount };
    expect(plan, 'the undo does what it showed').toMatchObject(done);
  }
  for (const { key } of last.outcome?.left ?? []) left.add(idText(key));
  return { left, first, isFullyListed: (last.outcome?.leftCount ?? 0) <= 1000 };
}

/** Gives the steps that the write and its undo took. */
export async function runSchedule(trial: Trial, fault?: Fault) {
  const { world, drawn, scenario } = trial;
  await world.backend.call('undo/clear', {});
  await world.fill(world.db, drawn, scenario);
  // Connecting and probing happen once, and are no steps of the write.
  await world.backend.call('writes/plan-selected', {
    ...world.stage(undefined).target,
    originals: new Uint8Array(),
  });
  const before = await readState(world.db);
  const write = await runPhase(trial, fault?.phase === 'write' ? fault : undefined, (signal) =>
    scenario.run(world.stage(signal)),
  );
  const after = await readState(world.db);
  const changed = differences(before, after);
  if (!fault) await expectEqualToTwin(trial, write, before, after);
  expectTrueCounts(trial, write, changed);

  const { left, first, isFullyListed } = await undo(
    trial,
    fault?.phase === 'undo' ? fault : undefined,
  );
  const final = await readState(world.db);
  const foreign = write.foreign ?? first?.foreign;
  const unrestored = differences(before, final).filter((place) => place !== foreign?.place);
  const unlisted = unrestored.filter((place) => isFullyListed && !left.has(place.split(' ')[1]));
  expect(listed(final, unlisted), 'each is restored or listed').toEqual(listed(before, unlisted));
  // Only a write whose outcome was never recorded leaves anything to doubt.
  if (!write.injector.isKilled && fault?.kind !== 'the disk is full' && !foreign)
    expect([unrestored, [...left]]).toEqual([[], []]);
  const lost = [...before.documents.keys()].filter(
    (place) => place !== foreign?.place && !final.documents.has(place),
  );
  expect(lost, 'no stored document is gone').toEqual([]);
  const isSwapped = scenario.swapped?.some((one) => `c ${idTextFor(one)}` === foreign?.place);
  const replaced =
    (scenario.restoresReplaced || isSwapped) &&
    foreign?.kind === 'delete' &&
    before.documents.get(foreign.place);
  const isBroughtBack = replaced && sameDocument(replaced, final.documents.get(foreign.place));
  if (foreign && !isBroughtBack && !isStatedException(trial, write, fault))
    expectForeignWriteKept(foreign, final);
  // A collection that the write created stays for the documents that its undo has listed as left.
  const holdsLeft = (name: string) => unrestored.some((place) => place.startsWith(`${name} `));
  expect(final.structure).toMatchObject(before.structure);
  expect(
    Object.keys(final.structure).filter(
      (name) => !(name in before.structure) && !name.startsWith('fs.') && !holdsLeft(name),
    ),
  ).toEqual([]);

  if (!scenario.isWholesale && !(scenario.swapped && write.foreign)) {
    const touched = [...before.documents].filter(([place, old]) => {
      const isUnchanged = place !== foreign?.place && sameDocument(old, after.documents.get(place));
      const now = final.documents.get(place);
      return isUnchanged && (!sameDocument(old, now) || old.record !== now.record);
    });
    expect(
      touched.map(([place]) => place),
      'what the write did not change is untouched',
    ).toEqual([]);
  }
  return { write: write.injector, undo: first?.injector };
}
