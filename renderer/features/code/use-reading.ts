import { useCallback, useMemo, useState } from 'react';
import type { BsonValue } from '../../../core/bson';
import type { ErrorInfo, Target } from '../../../core/contract';
import type { CSharpReading } from '../../../core/csharp';
import { problemIn, type TextProblem } from '../../../core/query';
import { parseValue } from '../../../core/syntax';
import type { ProjectSummary } from '../../state/csharp/project';
import type { ReadAnswer } from '../../state/csharp/tasks';
import { askCSharpWorker } from '../../state/csharp/worker';
import { useFields } from '../../state/fields/sampled-fields';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';

const TYPING_PAUSE_MS = 60;

/** What the user has chosen beside the code. */
export interface ReadingChoices {
  readonly typed: ReadonlyMap<string, string>;
  readonly switches: ReadonlyMap<string, boolean>;
  readonly operation?: number;
}

export interface LiveReading extends ReadAnswer {
  /** The reading, once it is of the present text, has no problem and lacks no value. */
  readonly complete?: CSharpReading;
  readonly error?: ErrorInfo;
  readonly choices: ReadingChoices;
  choose(change: Partial<ReadingChoices>): void;
}

export function parseBlank(text: string): { value?: BsonValue; problem?: TextProblem } {
  try {
    return text.trim() === '' ? {} : { value: parseValue(text) };
  } catch (error) {
    return { problem: problemIn(text, error) };
  }
}

export function useReading(
  text: string,
  target: Target,
  project: ProjectSummary | undefined,
): LiveReading {
  const fields = useFields(target);
  const { uuidOrder, csharpDriver: driver } = useSettings();
  const [choices, setChoices] = useState<ReadingChoices>({ typed: new Map(), switches: new Map() });
  const question = useMemo(() => {
    const { typed, switches, operation } = choices;
    const values = [...typed].flatMap(([name, source]) => {
      const { value } = parseBlank(source);
      return value ? [[name, value] as const] : [];
    });
    return (
      project && {
        text,
        options: { fields, uuidOrder, driver, switches, operation, filled: new Map(values) },
      }
    );
  }, [text, fields, uuidOrder, driver, choices, project]);
  const { value, error } = useLoaded(
    useCallback(async (): Promise<ReadAnswer & { question: typeof question }> => {
      if (!question || question.text.trim() === '') return { question };
      const answer = await askCSharpWorker('read', question);
      // An edit may have removed the operation that was chosen.
      const isGone =
        (question.options.operation ?? -1) >=
        (answer.reading?.operations.length || Number.POSITIVE_INFINITY);
      if (isGone) setChoices((earlier) => ({ ...earlier, operation: undefined }));
      return { question, ...answer };
    }, [question]),
    TYPING_PAUSE_MS,
  );
  const { reading, problem } = value ?? {};
  const isFilled = reading?.blanks.every(
    ({ name, optional }) =>
      question?.options.filled.has(name) || (optional && !choices.typed.get(name)?.trim()),
  );
  return {
    reading,
    problem,
    error,
    complete: isFilled && !problem && value?.question === question ? reading : undefined,
    choices,
    choose: (change) => setChoices({ ...choices, ...change }),
  };
}
