import { type SpawnOptions, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { join } from 'node:path';

export interface Project {
  root: string;
  /** False in an installed package, which comes built and has no sources. */
  isCheckout: boolean;
}

const FORWARDED = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function say(message: string): void {
  console.error(message);
}

export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

/** Runs a program on this terminal, passes signals on to it, and gives its exit code. */
export function runProgram(
  program: string,
  args: string[],
  options: SpawnOptions = {},
): Promise<number> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { stdio: 'inherit', ...options });
    let interrupted = false;
    const forward = (signal: NodeJS.Signals): void => {
      interrupted = true;
      child.kill(signal);
    };
    for (const signal of FORWARDED) process.on(signal, forward);
    child.on('error', reject).on('exit', (code, signal) => {
      for (const name of FORWARDED) process.off(name, forward);
      const status = code ?? 128 + (signal ? constants.signals[signal] : 0);
      // An interruption ends the whole task, not only its current step.
      if (interrupted) process.exit(status);
      resolve(status);
    });
  });
}

/** Runs a script from node_modules in the project's folder. */
export function runTool(
  { root }: Project,
  script: string,
  args: string[],
  env: NodeJS.ProcessEnv = {},
): Promise<number> {
  const options = { cwd: root, env: { ...process.env, ...env } };
  return runProgram(process.execPath, [join(root, 'node_modules', script), ...args], options);
}
