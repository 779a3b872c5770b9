import { parseArgs } from 'node:util';

export interface CommandLine {
  readonly connectionString?: string;
  readonly open?: string;
  readonly userDataDirectory?: string;
}

/** Lenient, since Chromium's own switches and the app's folder share the argument list. */
export function parseCommandLine(args: readonly string[]): CommandLine {
  const { values, positionals } = parseArgs({
    args: [...args],
    options: { open: { type: 'string' }, 'user-data-dir': { type: 'string' } },
    strict: false,
  });
  const text = (value: unknown): string | undefined => {
    if (value === undefined) return undefined;
    return typeof value === 'string' ? value : '';
  };
  return {
    connectionString: positionals.find((argument) => argument.includes('://')),
    open: text(values.open),
    userDataDirectory: text(values['user-data-dir']) || undefined,
  };
}
