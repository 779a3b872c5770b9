/** Amazon DocumentDB gives its figures as text. */
export type ExplainFigure = number | string;

/** The parts of an explain reply that Docent reads. Servers differ, so all are optional. */
export interface ExplainNode {
  readonly stage?: string;
  readonly planNodeId?: number;
  readonly indexName?: string;
  readonly isMultiKey?: boolean;
  readonly filter?: unknown;
  readonly sortPattern?: unknown;
  readonly minRecord?: unknown;
  readonly maxRecord?: unknown;
  readonly foreignCollection?: string;
  readonly foreignField?: string;
  readonly strategy?: string;
  readonly shardName?: string;
  readonly nReturned?: ExplainFigure;
  readonly docsExamined?: ExplainFigure;
  readonly keysExamined?: ExplainFigure;
  readonly numReads?: ExplainFigure;
  readonly executionTimeMillisEstimate?: ExplainFigure;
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

interface ExplainTotals {
  readonly nReturned?: ExplainFigure;
  readonly totalDocsExamined?: ExplainFigure;
  readonly totalKeysExamined?: ExplainFigure;
  readonly executionTimeMillis?: ExplainFigure;
  readonly executionTimeMillisEstimate?: ExplainFigure;
}

/** A pipeline's stage, under its operator's name, with its figures beside it. */
export interface ExplainStage extends ExplainTotals {
  readonly $cursor?: ExplainReply;
  readonly $lookup?: { readonly from?: unknown; readonly foreignField?: string };
  readonly $limit?: number;
  readonly collectionScans?: number;
}

export interface ExplainReply {
  readonly queryPlanner?: {
    readonly winningPlan?: ExplainNode;
    readonly rejectedPlans?: readonly ExplainNode[];
  };
  readonly executionStats?: ExplainTotals & { readonly executionStages?: ExplainNode };
  readonly stages?: readonly ExplainStage[];
  readonly shards?: Readonly<Record<string, ExplainReply>>;
  readonly splitPipeline?: { readonly mergerPart?: readonly ExplainStage[] } | null;
  readonly command?: { readonly skip?: number; readonly limit?: number };
}
