/** What the C# worker can do. Everything that goes in and out is plain data. */
import { decodeStored, splitDocuments } from '../../../core/bson';
import type { CSharpOptions, CSharpReading } from '../../../core/csharp';
import type { CSharpSource } from '../../../core/csharp/classes/library';
import {
  type CheckedClass,
  type ClassQuestion,
  checkCollectionClass,
  findDeclaredMeaning,
} from '../../../core/csharp/collection-class';
import { attemptCSharp } from '../../../core/csharp/read';
import { problemIn, type TextProblem } from '../../../core/query';

let sources: readonly CSharpSource[] = [];

export interface ReadAnswer {
  readonly reading?: CSharpReading;
  readonly problem?: TextProblem;
}

type SampleQuestion = Omit<ClassQuestion, 'documents' | 'sources'> & {
  readonly sample: Uint8Array;
};

const withDocuments = (question: SampleQuestion): ClassQuestion => ({
  ...question,
  sources,
  documents: splitDocuments(question.sample).map((bytes) => decodeStored(bytes)),
});

export const CSHARP_TASKS = {
  setProject(given: readonly CSharpSource[]): void {
    sources = given;
  },
  read({ text, options }: { text: string; options: CSharpOptions }): ReadAnswer {
    try {
      const { reading, error } = attemptCSharp(text, { ...options, sources, namesBlanks: true });
      return { reading, problem: error && problemIn(text, error) };
    } catch (error) {
      return { problem: problemIn(text, error) };
    }
  },
  check: (question: SampleQuestion): CheckedClass => checkCollectionClass(withDocuments(question)),
  meaning: (question: SampleQuestion & { path: string }): ReturnType<typeof findDeclaredMeaning> =>
    findDeclaredMeaning(withDocuments(question), question.path),
};

export type CSharpTasks = typeof CSHARP_TASKS;
