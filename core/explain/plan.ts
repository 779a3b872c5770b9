/** The parts of an explain reply that are read here. Servers differ, so all are optional. */
export interface ExplainNode {
  readonly stage?: string;
  readonly planNodeId?: number;
  readonly indexName?: string;
  readonly filter?: unknown;
  readonly sortPattern?: unknown;
  readonly shardName?: string;
  readonly nReturned?: number;
  readonly docsExamined?: number;
  readonly keysExamined?: number;
  readonly numReads?: number;
  readonly executionTimeMillisEstimate?: number;
  readonly queryPlan?: ExplainNode;
  readonly winningPlan?: ExplainNode;
  readonly executionStages?: ExplainNode;
  readonly inputStage?: ExplainNode;
  readonly outerStage?: ExplainNode;
  readonly innerStage?: ExplainNode;
  readonly thenStage?: ExplainNode;
  readonly elseStage?: ExplainNode;
  readonly inputStages?: readonly ExplainNode[];
  readonly shards?: readonly ExplainNode[];
}

interface Totals {
  readonly nReturned?: number;
  readonly totalDocsExamined?: number;
  readonly totalKeysExamined?: number;
  readonly executionTimeMillis?: number;
  readonly executionTimeMillisEstimate?: number;
}

export interface ExplainReply {
  readonly queryPlanner?: { readonly winningPlan?: ExplainNode };
  readonly executionStats?: Totals & { readonly executionStages?: ExplainNode };
  readonly stages?: readonly (Totals & { readonly $cursor?: ExplainReply })[];
  readonly shards?: Readonly<Record<string, ExplainReply>>;
}

export interface PlanStep {
  readonly stage: string;
  readonly index?: string;
  readonly detail?: string;
  readonly returned?: number;
  readonly documents?: number;
  readonly keys?: number;
  readonly millis?: number;
  readonly inputs: readonly PlanStep[];
}

export interface Plan {
  readonly root: PlanStep;
  readonly returned: number;
  readonly documents: number;
  readonly keys: number;
  readonly millis: number;
}

const inputsOf = (node: ExplainNode): ExplainNode[] =>
  [
    node.inputStage,
    node.outerStage,
    node.innerStage,
    node.thenStage,
    node.elseStage,
    ...(node.inputStages ?? []),
  ].flatMap((input) => input ?? []);

const flatten = (node: ExplainNode): ExplainNode[] => [node, ...inputsOf(node).flatMap(flatten)];

export const stepsOf = (step: PlanStep): PlanStep[] => [step, ...step.inputs.flatMap(stepsOf)];

const sum = (values: readonly (number | undefined)[]): number =>
  values.reduce<number>((total, value) => total + (value ?? 0), 0);

function stepFor(node: ExplainNode, figures: Partial<PlanStep>, inputs: PlanStep[]): PlanStep {
  const detail = node.sortPattern ?? node.filter;
  return {
    stage: node.stage ?? 'UNKNOWN',
    index: node.indexName,
    detail: detail ? JSON.stringify(detail) : undefined,
    ...figures,
    inputs,
  };
}

/** In the classic engine, the executed stages are the plan itself. */
function classicStep(node: ExplainNode): PlanStep {
  const figures = {
    returned: node.nReturned,
    documents: node.docsExamined,
    keys: node.keysExamined,
    millis: node.executionTimeMillisEstimate,
  };
  return stepFor(node, figures, inputsOf(node).map(classicStep));
}

/** The slot-based engine runs smaller stages, each marked with the plan node that it serves. */
function slotStep(node: ExplainNode, executed: readonly ExplainNode[]): PlanStep {
  const own = executed.filter(({ planNodeId }) => planNodeId === node.planNodeId);
  const reads = (stages: RegExp): number | undefined => {
    const readers = own.filter(({ stage = '' }) => stages.test(stage));
    return readers.length > 0
      ? sum(readers.map(({ keysExamined, numReads }) => keysExamined ?? numReads))
      : undefined;
  };
  const figures = {
    returned: own[0]?.nReturned,
    millis: own[0]?.executionTimeMillisEstimate,
    documents: reads(/^(scan|seek|fetch)$/),
    keys: reads(/^ix/),
  };
  return stepFor(
    node,
    figures,
    inputsOf(node).map((input) => slotStep(input, executed)),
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
  return stepFor(planned, { returned: executed?.nReturned }, inputs);
}

/** Reads the reply to `explain` with `executionStats`, for a find or a pipeline. */
export function readPlan({ queryPlanner, executionStats, stages, shards }: ExplainReply): Plan {
  if (shards) {
    const plans = Object.entries(shards).map(([name, reply]) => ({ name, ...readPlan(reply) }));
    const total = (figure: 'returned' | 'documents' | 'keys'): number =>
      sum(plans.map((plan) => plan[figure]));
    const inputs = plans.map(({ name, root }) => ({
      stage: 'SHARD',
      detail: name,
      inputs: [root],
    }));
    const millis = Math.max(0, ...plans.map((plan) => plan.millis));
    return {
      root: { stage: 'SHARD_MERGE', inputs },
      returned: total('returned'),
      documents: total('documents'),
      keys: total('keys'),
      millis,
    };
  }
  const plan = stages?.reduce<Plan | undefined>(addStage, undefined);
  return (
    plan ?? {
      root: readTree(queryPlanner?.winningPlan, executionStats?.executionStages),
      returned: executionStats?.nReturned ?? 0,
      documents: executionStats?.totalDocsExamined ?? 0,
      keys: executionStats?.totalKeysExamined ?? 0,
      millis: executionStats?.executionTimeMillis ?? 0,
    }
  );
}

function addStage(input: Plan | undefined, stage: Totals): Plan {
  const [name = 'UNKNOWN', body] = Object.entries(stage).find(([key]) => key.startsWith('$')) ?? [];
  if (/cursor$/i.test(name)) return readPlan(body as ExplainReply);
  const {
    nReturned: returned,
    totalDocsExamined: documents,
    totalKeysExamined: keys,
    executionTimeMillisEstimate: millis,
  } = stage;
  return {
    root: {
      stage: name,
      detail: JSON.stringify(body),
      returned,
      documents,
      keys,
      millis,
      inputs: input ? [input.root] : [],
    },
    returned: returned ?? 0,
    documents: sum([input?.documents, documents]),
    keys: sum([input?.keys, keys]),
    millis: Math.max(input?.millis ?? 0, millis ?? 0),
  };
}
