import { DocentError } from '../../../core/errors';

/** Windows ends a program with these when a DLL is missing, too old, or for another processor. */
const DLL_FAILURES = [0xc0000135, 0xc0000139, 0xc000007b];
const ILLEGAL_INSTRUCTION = 0xc000001d;

export interface ProgramEnding {
  readonly exitCode?: unknown;
  readonly signal?: unknown;
  readonly reason: string;
}

/** Describes a mongod that this computer cannot run at all, whatever is in its data folder. */
export function explainLoadFailure({
  exitCode,
  signal,
  reason,
}: ProgramEnding): DocentError | undefined {
  const status = typeof exitCode === 'number' ? exitCode >>> 0 : 0;
  if (DLL_FAILURES.includes(status)) {
    return new DocentError(
      'mongod-failed',
      'mongod needs the Microsoft Visual C++ runtime, which is missing or too old.',
      'Install the latest Visual C++ Redistributable for x64 from Microsoft, then try again.',
    );
  }
  if (status === ILLEGAL_INSTRUCTION || signal === 'SIGILL') {
    return new DocentError(
      'mongod-failed',
      'This processor lacks an instruction that mongod needs, such as AVX.',
      'Set DOCENT_MONGOD to a mongod that runs here. MongoDB 4.4 needs no AVX.',
    );
  }
  const library = /error while loading shared libraries: ([^:]+):/.exec(reason)?.[1];
  if (!library) return undefined;
  const hint = 'Install the package that provides it, then try again.';
  return new DocentError('mongod-failed', `mongod needs the library ${library}.`, hint);
}
