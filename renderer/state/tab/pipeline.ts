import { type BsonDocument, doc, encode, encodeAll } from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import {
  compilePipeline,
  type PipelineOptionName,
  type PipelineOptionTexts,
  parseAggregate,
  pipelineText,
  printPipelineOptions,
  readPipelineOptions,
  type Stage,
  type StageReader,
  toEditableStage,
  withTypedStages,
} from '../../../core/pipeline';
import { filterAsStages } from '../../../core/pipeline/from-query';
import { problemIn, type TextProblem } from '../../../core/query';
import { showToast } from '../../ui/overlays';
import { useSettings } from '../settings';
import { getTab, setTabText, updateTab } from '../workspace';
import { OPTIONS, STAGES, TYPED } from './pipeline-keys';
import { compiledQuery } from './query';

/** The stages as they were taken from the tab's filter, to tell whether the user has changed them. */
const STARTED_FROM = 'pipeline.startedFrom';

/** A pipeline that can be sent. */
export interface ReadyPipeline {
  readonly stages: readonly BsonDocument[];
  readonly options: BsonDocument;
}

export const encodePipeline = ({
  stages,
  options,
}: ReadyPipeline): { stages: Uint8Array; options: Uint8Array } => ({
  stages: encodeAll(stages),
  options: encode(options),
});

export interface TabPipeline {
  readonly stages: readonly Stage[];
  readonly text: string;
  readonly problem: TextProblem | undefined;
  readonly optionTexts: PipelineOptionTexts;
  readonly optionProblems: PipelineOptionTexts;
  /** Undefined while the text, a stage or an option has a problem, which blocks every action. */
  readonly pipeline: ReadyPipeline | undefined;
}

interface StoredPipelineTexts {
  readonly stages: string;
  readonly typed: string;
  readonly options: string | undefined;
}

export const storedTexts = ({ texts }: Tab): StoredPipelineTexts => ({
  stages: texts[STAGES] ?? '[]',
  typed: texts[TYPED] ?? '',
  options: texts[OPTIONS],
});

interface TypedPipeline {
  readonly stages: readonly Stage[];
  /** There only when the text is a whole `aggregate()` call, which then decides them. */
  readonly options?: PipelineOptionTexts;
  readonly problem?: TextProblem;
}

function parseTyped(typed: string, earlier: readonly Stage[]): TypedPipeline {
  const { uuidOrder } = useSettings.getState();
  try {
    const { stages, options } = parseAggregate(typed.trim() === '' ? '[]' : typed);
    return {
      stages: withTypedStages(stages, earlier, uuidOrder),
      options: options && printPipelineOptions(options, uuidOrder),
    };
  } catch (error) {
    return { stages: earlier, problem: problemIn(typed, error) };
  }
}

/** Each key parses the text to store its stages. The view that follows takes its findings from here. */
let lastTyped: (TypedPipeline & { readonly text: string }) | undefined;

function readTyped(text: string, earlier: readonly Stage[]): TypedPipeline {
  lastTyped = { ...parseTyped(text, earlier), text };
  return lastTyped;
}

const findingsInTyped = (text: string): Omit<TypedPipeline, 'stages'> =>
  lastTyped?.text === text ? lastTyped : readTyped(text, []);

export function readPipeline(
  stored: string,
  typed: string,
  storedOptions = '{}',
  read?: StageReader,
): TabPipeline {
  const stages: readonly Stage[] = JSON.parse(stored);
  const optionTexts: PipelineOptionTexts = JSON.parse(storedOptions);
  const { problem } = findingsInTyped(typed);
  const { options, problems } = readPipelineOptions(optionTexts);
  const enabled = problem ? undefined : compilePipeline(stages, read);
  return {
    stages,
    text: typed || pipelineText(stages),
    problem,
    optionTexts,
    optionProblems: problems,
    pipeline: enabled && options && { stages: enabled, options },
  };
}

function storePipeline(
  tabId: string,
  stages: readonly Stage[],
  typed: string,
  options = readOptionTexts(tabId),
): void {
  updateTab(tabId, ({ texts }) => ({
    texts: {
      ...texts,
      [STAGES]: JSON.stringify(stages),
      [TYPED]: typed,
      [OPTIONS]: JSON.stringify(options),
    },
  }));
}

const readOptionTexts = (tabId: string): PipelineOptionTexts =>
  JSON.parse(getTab(tabId)?.texts[OPTIONS] ?? '{}');

export function changeOption(tabId: string, name: PipelineOptionName, text: string): void {
  const stages = getStages(tabId);
  const typed = getTab(tabId)?.texts[TYPED] ?? '';
  // A typed aggregate() call would go on showing the old options.
  const kept = findingsInTyped(typed).options ? '' : typed;
  storePipeline(tabId, stages, kept, { ...readOptionTexts(tabId), [name]: text });
}

function getStages(tabId: string): readonly Stage[] {
  const tab = getTab(tabId);
  return tab ? JSON.parse(storedTexts(tab).stages) : [];
}

export function changeStages(
  tabId: string,
  change: (stages: readonly Stage[]) => readonly Stage[],
): void {
  storePipeline(tabId, change(getStages(tabId)), '');
}

export function changeStage(tabId: string, id: string, change: Partial<Stage>): void {
  changeStages(tabId, (stages) =>
    stages.map((stage) => (stage.id === id ? { ...stage, ...change } : stage)),
  );
}

export function typePipeline(tabId: string, typed: string): void {
  const { stages, options } = readTyped(typed, getStages(tabId));
  // An emptied editor is stored as a space, because an empty string means "show the stages' text".
  storePipeline(tabId, stages, typed || ' ', options);
}

/** Replaces the stages, and shows a toast that can bring the earlier ones back. */
export function replaceStages(
  tabId: string,
  stages: readonly Stage[],
  message: string,
  options?: PipelineOptionTexts,
): void {
  const tab = getTab(tabId);
  if (!tab) return;
  const earlier = getStages(tabId);
  const { typed } = storedTexts(tab);
  const earlierOptions = readOptionTexts(tabId);
  storePipeline(tabId, stages, '', options);
  if (earlier.length > 0 || typed !== '')
    showToast({
      tone: 'info',
      message,
      action: { label: 'Go back', run: () => storePipeline(tabId, earlier, typed, earlierOptions) },
    });
}

/** The tab's filter as a `$match`. Undefined when it is empty or has an error. */
export function filterAsStage(tabId: string): Stage | undefined {
  const query = getTab(tabId)?.query;
  const filter = query && compiledQuery(query).filter;
  if (!filter?.fields.length) return undefined;
  const [only, ...more] = filterAsStages(filter);
  const stage = only && more.length === 0 ? only : doc({ $match: filter });
  return toEditableStage(stage, useSettings.getState().uuidOrder);
}

/** Starts the pipeline from the tab's filter, unless the user has put something into it. */
export function startFromFilter(tabId: string): void {
  const tab = getTab(tabId);
  if (!tab) return;
  const { stages, typed } = storedTexts(tab);
  const isUntouched = typed === '' && (stages === '[]' || stages === tab.texts[STARTED_FROM]);
  const stage = filterAsStage(tabId);
  if (!isUntouched || (!stage && stages === '[]')) return;
  const started = stage ? [stage] : [];
  const { collation } = tab.query;
  storePipeline(tabId, started, '', { ...readOptionTexts(tabId), ...(collation && { collation }) });
  setTabText(tabId, STARTED_FROM, JSON.stringify(started));
}

/** Opens a pasted `db.x.aggregate(...)` in the Aggregate section. It runs nothing. */
export function fillFromText(tabId: string, text: string): void {
  replaceStages(tabId, [], 'The pasted pipeline replaced the stages.', {});
  typePipeline(tabId, text);
  updateTab(tabId, ({ query }) => ({
    section: 'aggregate',
    // If the command stayed in the filter, each visit to Documents would open this section again.
    query: query.filter === text ? { ...query, filter: '' } : query,
  }));
}
