import { type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';

/** Starts a program, and waits until it prints that it is ready. */
export async function startDaemon(
  program: string,
  args: string[],
  ready: RegExp,
  options: SpawnOptions & { input?: string } = {},
) {
  const child = spawn(program, args, options);
  child.stdin.end(options.input);
  let output = '';
  await new Promise((resolve, reject) => {
    const hear = (data: Buffer) => {
      output += data;
      if (ready.test(output)) resolve(undefined);
    };
    child.on('spawn', () => hear(Buffer.alloc(0)));
    child.stdout.on('data', hear);
    child.stderr.on('data', hear);
    child.on('error', reject).on('exit', () => reject(new Error(`${program} ended: ${output}`)));
  });
  return {
    output: () => output,
    async stop() {
      if (child.kill()) await once(child, 'exit');
    },
  };
}
