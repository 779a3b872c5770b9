import type { ExplainFigure, ExplainNode, ExplainReply, ExplainStage } from './reply';

export interface PlanStep {
  readonly stage: string;
  readonly index?: string;
  readonly detail?: string;
  readonly returned?: number;
  readonly documents?: number;
  readonly keys?: number;
  readonly millis?: number;
  /** It reads a range of a clustered collection, which is stored in the order of `_id`. */
  readonly isClustered?: boolean;
  /** Set when the step's index and figures belong to another collection. */
  readonly join?: { readonly from: string; readonly field?: string; readonly scans: boolean };
  readonly inputs: readonly PlanStep[];
}

/** A figure is absent where the server does not report it. */
export interface ExplainedPlan {
  readonly root: PlanStep;
  readonly returned?: number;
  readonly documents?: number;
  readonly keys?: number;
  readonly millis?: number;
}

/** The stage of a plan that is not in MongoDB's form, such as FerretDB's. */
export const UNKNOWN_STAGE = 'UNKNOWN';

/** These stages return exactly as many documents as they receive. */
const KEEPS_COUNT = /^\$(project|addFields|set|unset|replaceRoot|replaceWith|sort)$/;

const listInputs = (node: ExplainNode): ExplainNode[] =>
  [
    node.inputStage,
    node.outerStage,
    node.innerStage,
    node.thenStage,
    node.elseStage,
    ...(node.inputStages ?? []),
  ].flatMap((input) => input ?? []);

const flatten = (node: ExplainNode): ExplainNode[] => [node, ...listInputs(node).flatMap(flatten)];

export const flattenSteps = (step: PlanStep): PlanStep[] => [
  step,
  ...step.inputs.flatMap(flattenSteps),
];

const figure = (value: ExplainFigure | undefined): number | undefined =>
  Number.isFinite(Number(value)) ? Number(value) : undefined;

const known = (values: readonly (ExplainFigure | undefined)[]): number[] =>
  values.flatMap((value) => figure(value) ?? []);

/** Undefined when no figure is known, which is not the same as zero. */
export const sumFigures = (values: readonly (ExplainFigure | undefined)[]): number | undefined =>
  known(values).reduce<number | undefined>((total = 0, value) => total + value, undefined);

const longest = (values: readonly (ExplainFigure | undefined)[]): number | undefined =>
  known(values).length > 0 ? Math.max(...known(values)) : undefined;

function stepFor(node: ExplainNode, figures: Partial<PlanStep>, inputs: PlanStep[]): PlanStep {
  const { stage = UNKNOWN_STAGE, foreignCollection: from, strategy = '' } = node;
  // The slot-based engine prints an empty filter where there is none.
  const detail = JSON.stringify(node.sortPattern ?? node.filter ?? {});
  return {
    stage,
    index: node.indexName,
    detail: detail === '{}' ? from : detail,
    isClustered: stage.includes('CLUSTERED') || 'minRecord' in node || 'maxRecord' in node,
    join: from
      ? {
          from: from.slice(from.indexOf('.') + 1),
          field: node.foreignField,
          scans: strategy === 'NestedLoopJoin' || strategy === 'HashJoin',
        }
      : undefined,
    ...figures,
    inputs,
  };
}

/** In the classic engine, the executed stages are the plan itself. */
function classicStep(node: ExplainNode): PlanStep {
  const figures = {
    returned: figure(node.nReturned),
    documents: figure(node.docsExamined),
    keys: figure(node.keysExamined),
    millis: figure(node.executionTimeMillisEstimate),
  };
  return stepFor(node, figures, listInputs(node).map(classicStep));
}

/** The slot-based engine runs smaller stages, each marked with the plan node that it serves. */
function slotStep(node: ExplainNode, executed: readonly ExplainNode[]): PlanStep {
  const own = executed.filter(({ planNodeId }) => planNodeId === node.planNodeId);
  const reads = (stages: RegExp): number | undefined =>
    sumFigures(
      own
        .filter(({ stage = '' }) => stages.test(stage))
        .map(({ keysExamined, numReads }) => keysExamined ?? numReads),
    );
  const figures = {
    returned: figure(own[0]?.nReturned),
    millis: figure(own[0]?.executionTimeMillisEstimate),
    documents: reads(/^(scan|seek|fetch)$/),
    keys: reads(/^ix/),
  };
  return stepFor(
    node,
    figures,
    listInputs(node).map((input) => slotStep(input, executed)),
  );
}

function readTree(planned: ExplainNode = {}, executed: ExplainNode | undefined): PlanStep {
  if (planned.queryPlan) return slotStep(planned.queryPlan, executed ? flatten(executed) : []);
  if (!planned.shards) return classicStep(executed ?? planned);
  const inputs = planned.shards.map(({ shardName, winningPlan }) => ({
    stage: 'SHARD',
    detail: shardName,
    inputs: [
      readTree(
        winningPlan,
        executed?.shards?.find((shard) => shard.shardName === shardName)?.executionStages,
      ),
    ],
  }));
  return stepFor(planned, { returned: figure(executed?.nReturned) }, inputs);
}

/** A router reports what each shard did, but no figures for the stages that merge their results. */
function readShardedPipeline({ shards = {}, splitPipeline }: ExplainReply): ExplainedPlan {
  const plans = Object.entries(shards).map(([name, reply]) => ({ name, ...readPlan(reply) }));
  const total = (name: 'returned' | 'documents' | 'keys'): number | undefined =>
    sumFigures(plans.map((plan) => plan[name]));
  const inputs = plans.map(({ name, root }) => ({ stage: 'SHARD', detail: name, inputs: [root] }));
  let plan: ExplainedPlan = {
    root: { stage: 'SHARD_MERGE', returned: total('returned'), inputs },
    returned: total('returned'),
    documents: total('documents'),
    keys: total('keys'),
    millis: longest(plans.map(({ millis }) => millis)),
  };
  const merging = splitPipeline?.mergerPart;
  for (const stage of Array.isArray(merging) ? merging : []) {
    if (!('$mergeCursors' in stage)) plan = addStage(plan, stage);
  }
  return plan;
}

/** Reads the reply to `explain` with `executionStats`, for a find or a pipeline. */
export function readPlan(reply: ExplainReply): ExplainedPlan {
  if (reply.shards) return readShardedPipeline(reply);
  const { queryPlanner, executionStats, stages, command } = reply;
  const plan = stages?.reduce<ExplainedPlan | undefined>(addStage, undefined);
  if (plan) return plan;
  const root = readTree(queryPlanner?.winningPlan, executionStats?.executionStages);
  let returned = figure(executionStats?.nReturned) ?? root.returned;
  // A router may add up the shards' results before it applies the skip and the limit.
  if (returned !== undefined && (queryPlanner?.winningPlan?.shards?.length ?? 0) > 1)
    returned = command?.skip ? undefined : Math.min(returned, command?.limit || returned);
  return {
    root,
    returned,
    documents: figure(executionStats?.totalDocsExamined),
    keys: figure(executionStats?.totalKeysExamined),
    millis: figure(executionStats?.executionTimeMillis),
  };
}

/** What a stage without figures must have returned, where that follows from its input. */
function inferReturned(name: string, stage: ExplainStage, input?: number): number | undefined {
  if (input === undefined) return undefined;
  if (typeof stage.$limit === 'number') return Math.min(input, stage.$limit);
  // An explained $sort may have taken in the $limit that followed it.
  const hasLimit = name === '$sort' && JSON.stringify(stage).includes('"limit"');
  return KEEPS_COUNT.test(name) && !hasLimit ? input : undefined;
}

function addStage(input: ExplainedPlan | undefined, stage: ExplainStage): ExplainedPlan {
  const [name = UNKNOWN_STAGE, body] =
    Object.entries(stage).find(([key]) => key.startsWith('$')) ?? [];
  if (/cursor$/i.test(name)) return readPlan(body as ExplainReply);
  const { $lookup, collectionScans = 0 } = stage;
  const step: PlanStep = {
    stage: name,
    detail: JSON.stringify(body),
    returned: figure(stage.nReturned),
    documents: figure(stage.totalDocsExamined),
    keys: figure(stage.totalKeysExamined),
    millis: figure(stage.executionTimeMillisEstimate),
    join: $lookup && {
      from: typeof $lookup.from === 'string' ? $lookup.from : 'the joined collection',
      field: $lookup.foreignField,
      scans: collectionScans > 0,
    },
    inputs: input ? [input.root] : [],
  };
  return {
    root: step,
    returned: step.returned ?? inferReturned(name, stage, input?.returned),
    documents: sumFigures([input?.documents, step.documents]),
    keys: sumFigures([input?.keys, step.keys]),
    millis: longest([input?.millis, step.millis]),
  };
}
