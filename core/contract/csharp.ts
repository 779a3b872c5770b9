import type { CSharpSource } from '../csharp/classes/library';
import { nothing, request } from './request';

/** The C# files of the folder that the user has chosen. */
export interface CSharpProject {
  readonly folder: string;
  readonly sources: readonly CSharpSource[];
  /** What could not be read, and why. */
  readonly problems: readonly string[];
}

export const csharpRequests = {
  /** Reads the remembered folder afresh. Undefined if there is none. */
  'csharp/project': request<CSharpProject | undefined>()('local', nothing),
  /** False if the user cancels. */
  'csharp/choose-project': request<boolean>()('local', nothing),
  'csharp/forget-project': request()('local', nothing),
};
