import type { BsonDocument } from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import { pipelineOf, pipelineText, type Stage, stagesFromText } from '../../../core/pipeline';
import { problemIn, type TextProblem } from '../../../core/query';
import { useSettings } from '../../app/settings';
import { getTab, updateTab } from '../../app/workspace';
import { showToast } from '../../ui/overlays';

const STAGES = 'pipeline.stages';
/** The whole pipeline as it was last typed. Empty once the stages have changed since. */
const TYPED = 'pipeline.text';

export interface TabPipeline {
  readonly stages: readonly Stage[];
  readonly text: string;
  readonly problem: TextProblem | undefined;
  /** Undefined while the text or a stage has a problem, which blocks every action. */
  readonly pipeline: readonly BsonDocument[] | undefined;
}

export const storedTexts = ({ texts }: Tab): readonly [stages: string, typed: string] => [
  texts[STAGES] ?? '[]',
  texts[TYPED] ?? '',
];

function readTyped(
  typed: string,
  stages: readonly Stage[],
): { stages: readonly Stage[]; problem?: TextProblem } {
  try {
    return {
      stages: stagesFromText(
        typed.trim() === '' ? '[]' : typed,
        stages,
        useSettings.getState().uuidOrder,
      ),
    };
  } catch (error) {
    return { stages, problem: problemIn(typed, error) };
  }
}

export function readPipeline(stored: string, typed: string): TabPipeline {
  const stages: readonly Stage[] = JSON.parse(stored);
  const { problem } = readTyped(typed, stages);
  return {
    stages,
    text: typed || pipelineText(stages),
    problem,
    pipeline: problem ? undefined : pipelineOf(stages),
  };
}

function store(tabId: string, stages: readonly Stage[], typed: string): void {
  updateTab(tabId, ({ texts }) => ({
    texts: { ...texts, [STAGES]: JSON.stringify(stages), [TYPED]: typed },
  }));
}

function stagesOf(tabId: string): readonly Stage[] {
  const tab = getTab(tabId);
  return tab ? JSON.parse(storedTexts(tab)[0]) : [];
}

export function changeStages(
  tabId: string,
  change: (stages: readonly Stage[]) => readonly Stage[],
): void {
  store(tabId, change(stagesOf(tabId)), '');
}

export function changeStage(tabId: string, id: string, change: Partial<Stage>): void {
  changeStages(tabId, (stages) =>
    stages.map((stage) => (stage.id === id ? { ...stage, ...change } : stage)),
  );
}

export function typePipeline(tabId: string, typed: string): void {
  // A space stands for an emptied editor, since no text means that the stages' own is shown.
  store(tabId, readTyped(typed, stagesOf(tabId)).stages, typed || ' ');
}

/** For a change that throws stages away: a toast offers them back. */
export function replaceStages(tabId: string, stages: readonly Stage[], message: string): void {
  const tab = getTab(tabId);
  if (!tab) return;
  const [earlier, typed] = [stagesOf(tabId), storedTexts(tab)[1]];
  store(tabId, stages, '');
  if (earlier.length > 0 || typed !== '')
    showToast({
      tone: 'info',
      message,
      action: { label: 'Go back', run: () => store(tabId, earlier, typed) },
    });
}

/** Opens a pasted `db.x.aggregate(...)` in the Aggregate section. It runs nothing. */
export function fillFromText(tabId: string, text: string): void {
  replaceStages(tabId, [], 'The pasted pipeline replaced the stages.');
  typePipeline(tabId, text);
  updateTab(tabId, ({ query }) => ({
    section: 'aggregate',
    // Left in the filter, the command would lead here again each time that the rows are shown.
    query: query.filter === text ? { ...query, filter: '' } : query,
  }));
}
