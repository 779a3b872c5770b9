/**
 * The write engine's model test. For each kind of write it draws untidy data from a seed, runs the
 * write and its undo once without a fault, and then again with a fault at each step in turn.
 *
 * MODEL_SEEDS=N tries every fault at every step, for N seeds from MODEL_FIRST_SEED on. Without it,
 * and on large data, which takes seconds for each schedule, the faults take turns along the steps.
 */
import { afterAll, beforeAll, test } from 'vitest';
import { onFileWrite } from '../file-faults';
import { diceFrom, drawCollection, type ServerLimits } from './data';
import { COMMAND_FAULTS, DISK_FAULTS, type Fault, type FaultInjector } from './faults';
import { NOT_BASIC, SCENARIOS } from './scenarios';
import { runSchedule, type Trial } from './schedule';
import { World } from './world';

const SEEDS = Number(process.env.MODEL_SEEDS ?? 0);
const FIRST_SEED = Number(process.env.MODEL_FIRST_SEED ?? 1);
const HOUR_MS = 3_600_000;

/** At the last command that changes something, even the quick run tries the most telling faults. */
const DECISIVE =
  /^(insert|update|delete|findAndModify|commitTransaction|drop|dropDatabase|renameCollection)$/;
const TELLING = COMMAND_FAULTS.slice(0, 4);

/** A write that goes a document at a time repeats itself, so its first and last steps stand for all. */
function chosenSteps(count: number, also?: number) {
  const edge = SEEDS ? 12 : 8;
  const steps = Array.from({ length: count }, (_, step) => step);
  return steps.filter((step) => step < edge || step >= count - edge || step === also);
}

function* faultsFor(
  phase: Fault['phase'],
  steps: FaultInjector | undefined,
  turn: number,
  isExhaustive: boolean,
): Generator<Fault> {
  const inTurn = <Kind>(kinds: readonly Kind[], step: number) =>
    isExhaustive ? kinds : [kinds[(turn + step) % kinds.length]];
  const lastDecisive = steps?.commands.findLastIndex((name) => DECISIVE.test(name));
  for (const step of chosenSteps(steps?.commands.length ?? 0, lastDecisive)) {
    const more = phase === 'write' && step === lastDecisive ? TELLING : [];
    for (const kind of new Set([...inTurn(COMMAND_FAULTS, step), ...more]))
      yield { phase, at: 'command', step, kind };
  }
  for (const step of chosenSteps(steps?.diskWrites ?? 0)) {
    // An intent takes three writes to the journal, so the quick run meets each intent once.
    if (!isExhaustive && step % 3 > 0) continue;
    for (const kind of inTurn(DISK_FAULTS, step / 3)) yield { phase, at: 'disk', step, kind };
  }
}

function drawTrial(
  world: World,
  kind: string,
  seed: number,
  limits: ServerLimits,
  size?: number,
): Trial {
  const dice = diceFrom(seed * 97 + Object.keys(SCENARIOS).indexOf(kind));
  // More than 100 take the quick guard, more than 250 a second transaction, and 2,000 a second batch.
  const many = /update|shift|count up/.test(kind) ? 260 : 130;
  const sizes = SEEDS ? [3, 6, 6, 12, 12, 12, many, many, many, 2100] : [4, 8, many];
  const count = size ?? dice.pick(limits.basic ? sizes.filter((size) => size < 100) : sizes);
  const drawn = drawCollection(dice, count, limits, SEEDS > 0 && count < 10 && dice.chance(0.15));
  return { world, drawn, seed, scenario: SCENARIOS[kind](dice, drawn, limits) };
}

export interface ModelServer {
  readonly port: number;
  /** Where `port` is an imitation, the real server behind it. */
  readonly directPort?: number;
  stop(): unknown;
}

export function describeModel(
  start: () => Promise<ModelServer>,
  limits: ServerLimits & {
    without?: string[];
    /** Runs only every third schedule, from this one on. MODEL_SEEDS overrides it. */
    third?: number;
    /** Runs only these kinds of write, each on a collection of the given size. */
    only?: Record<string, number>;
  } = {},
) {
  let server: ModelServer;
  let world: World;
  let schedules = 0;
  beforeAll(async () => {
    server = await start();
    world = await World.start(server.port, server.directPort);
  });
  afterAll(async () => {
    await world?.stop();
    await server?.stop();
    console.log(`The model test ran ${schedules} schedules.`);
  });

  const absent = [...(limits.basic ? NOT_BASIC : []), ...(limits.without ?? [])];
  const kinds = Object.keys(limits.only ?? SCENARIOS).filter((kind) => !absent.includes(kind));
  const seeds = Array.from({ length: SEEDS || 1 }, (_, at) => FIRST_SEED + at);
  const cases = seeds.flatMap((seed) => kinds.map((kind) => ({ kind, seed })));

  test.each(cases)('$kind, from seed $seed', { timeout: HOUR_MS }, async ({ kind, seed }) => {
    await onFileWrite(() => world.injector?.onDiskWrite());
    const trial = drawTrial(world, kind, seed, limits, limits.only?.[kind]);
    const run = (fault?: Fault) => {
      schedules++;
      return runSchedule(trial, fault).catch((error) => {
        const where = fault
          ? `${fault.kind}: ${fault.at} step ${fault.step} of the ${fault.phase}`
          : 'no fault';
        const steps = fault && clean[fault.phase].commands.join(' ');
        error.message = `${trial.scenario.label} on ${trial.drawn.documents.length} documents; ${where} (${steps}).\n${error.message}`;
        throw error;
      });
    };
    const clean = await run();
    const { documents } = trial.drawn;
    const isSmall = documents.length < 100 && !documents.some(({ blob }) => blob);
    const isExhaustive = SEEDS > 0 && isSmall;
    const turn = seed + kinds.indexOf(kind);
    const faults = [
      ...faultsFor('write', clean.write, turn, isExhaustive),
      ...faultsFor('undo', clean.undo, turn, isExhaustive),
    ];
    const { third } = limits;
    for (const [at, fault] of faults.entries())
      if (SEEDS > 0 || third === undefined || at % 3 === third) await run(fault);
  });
}
