import { type ExplainedPlan, flattenSteps, type PlanStep, sumFigures, UNKNOWN_STAGE } from './plan';

export interface Verdict {
  readonly tone: 'success' | 'warning' | 'info';
  readonly sentence: string;
  /** Whether an index on the queried collection would help. */
  readonly wantsIndex: boolean;
}

/** Examining this many times what is returned counts as wasteful. */
const WASTE_FACTOR = 10;

const count = (value: number, noun: string): string =>
  `${value.toLocaleString('en-US')} ${noun}${value === 1 ? '' : 's'}`;

/**
 * After these, documents are computed or come in an order of their own, which no index could
 * change.
 */
const RESHAPING = /^(GROUP|EQ_LOOKUP|UNWIND|UNPACK|GEO_NEAR|TEXT|\$(?!sort$))/;

const CLUSTERED_INDEX = 'the clustered index';

const verdict = (tone: Verdict['tone'], sentence: string): Verdict => ({
  tone,
  sentence,
  wantsIndex: tone === 'warning',
});

/** The steps that read the queried collection. A join's later inputs read the other one. */
const ownSteps = (step: PlanStep): PlanStep[] =>
  step.join ? step.inputs.slice(0, 1).flatMap(ownSteps) : [step, ...step.inputs.flatMap(ownSteps)];

/** How many documents met the conditions, over all shards and branches. */
const countFound = (step: PlanStep): number | undefined =>
  step.stage === 'FETCH' || step.isClustered
    ? step.returned
    : sumFigures(step.inputs.slice(0, step.join ? 1 : undefined).map(countFound));

const sortsInMemory = (step: PlanStep): boolean =>
  /^(SORT|\$sort)$/.test(step.stage) &&
  !flattenSteps(step).some(({ stage }) => RESHAPING.test(stage));

interface PlanTraits {
  readonly scan: PlanStep | undefined;
  readonly sorts: boolean;
  /** In words, such as "the index total_1". */
  readonly index: string | undefined;
}

function readTraits(steps: readonly PlanStep[]): PlanTraits {
  const names = [
    ...new Set(steps.flatMap(({ index, stage }) => index ?? (/IDHACK/.test(stage) ? '_id_' : []))),
  ];
  const named = `the ${names.length > 1 ? 'indexes' : 'index'} ${names.join(' and ')}`;
  const clustered = steps.some((step) => step.isClustered) ? CLUSTERED_INDEX : undefined;
  return {
    scan: steps.find(({ stage, isClustered }) => stage === 'COLLSCAN' && !isClustered),
    sorts: steps.some(sortsInMemory),
    index: names.length > 0 ? named : clustered,
  };
}

function judgeUnmeasured({ scan, sorts, index }: PlanTraits): Verdict {
  const caveat = 'It does not report how many documents it reads.';
  if (!scan && !index)
    return verdict('info', `The server's reply names neither an index nor a scan. ${caveat}`);
  const how = scan ? 'scans the collection' : `uses ${index}`;
  return verdict(
    scan?.detail || sorts ? 'warning' : scan ? 'info' : 'success',
    `The server ${how}${sorts ? ', and sorts in memory' : ''}. ${caveat}`,
  );
}

function judgeOwnReads(plan: ExplainedPlan): Verdict {
  const steps = ownSteps(plan.root);
  const traits = readTraits(steps);
  const { scan, sorts, index } = traits;
  const has = (stages: RegExp): boolean => steps.some(({ stage }) => stages.test(stage));
  if (!scan && !index && has(/^EOF$/)) {
    const reason = 'the collection does not exist, or the conditions can never hold';
    return verdict('info', `There was nothing to read: ${reason}.`);
  }
  if (plan.documents === undefined) return judgeUnmeasured(traits);

  // The totals include what a join read in the other collection.
  const joins = flattenSteps(plan.root).some(({ join }) => join);
  const own = (name: 'documents' | 'keys'): number =>
    (joins ? sumFigures(steps.map((step) => step[name])) : plan[name]) ?? 0;
  const documents = own('documents');
  const keys = own('keys');
  const read = count(documents, has(/UnpackBucket|UNPACK_TS/) ? 'time-series bucket' : 'document');
  const work =
    plan.returned === undefined
      ? read
      : `${read} to return ${plan.returned.toLocaleString('en-US')}`;

  if (scan && (scan.detail || sorts)) {
    return verdict(
      'warning',
      `No index was used: MongoDB scanned ${work}${sorts ? ', and sorted them in memory' : ''}.`,
    );
  }
  if (scan)
    return verdict('info', `There is no condition for an index to serve, so MongoDB read ${work}.`);
  if (!index) return verdict('info', `MongoDB read ${work}.`);
  if (sorts)
    return verdict(
      'warning',
      `MongoDB used ${index}, but had to sort in memory, and read ${work}.`,
    );
  // A search by distance reads whole rings around its point, and no other index can serve it.
  const found = has(/^GEO_NEAR/) ? undefined : countFound(plan.root);
  if (
    found !== undefined &&
    Math.max(documents, keys) > WASTE_FACTOR * Math.max(found, WASTE_FACTOR)
  ) {
    const alsoKeys = keys > 0 ? `${count(keys, 'key')} and ` : '';
    return verdict('warning', `MongoDB used ${index}, but still read ${alsoKeys}${work}.`);
  }
  if (documents === 0 && index !== CLUSTERED_INDEX)
    return verdict('success', `MongoDB answered from ${index} alone, without reading a document.`);
  return verdict('success', `MongoDB used ${index}, and read ${work}.`);
}

/** One sentence for each join that scans, however many shards ran it. */
function describeScanningJoins(steps: readonly PlanStep[]): string[] {
  const sentences = steps.flatMap(({ join }) => {
    if (!join?.scans) return [];
    const advice = join.field ? ` An index on ${join.field} in ${join.from} would serve it.` : '';
    return `The $lookup scans ${join.from} without an index.${advice}`;
  });
  return [...new Set(sentences)];
}

export function verdictOn(plan: ExplainedPlan): Verdict {
  if (plan.root.stage === UNKNOWN_STAGE && plan.documents === undefined) {
    return verdict(
      'info',
      'This server gives no statistics, and describes its plan in a form of its own.',
    );
  }
  const steps = flattenSteps(plan.root);
  const own = judgeOwnReads(plan);
  const joins = describeScanningJoins(steps);
  const isUncounted = plan.returned === undefined && steps.some(({ stage }) => stage === 'SHARD');
  const merge = isUncounted
    ? ["The server does not count the results after the shards' merge."]
    : [];
  return {
    tone: joins.length > 0 ? 'warning' : own.tone,
    sentence: [own.sentence, ...joins, ...merge].join(' '),
    wantsIndex: own.wantsIndex,
  };
}
