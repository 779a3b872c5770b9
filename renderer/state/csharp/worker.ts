import { DocentError } from '../../../core/errors';
import type { CSharpTasks } from './tasks';

let worker: Worker | undefined;

/** The worker, and with it the grammar, is loaded by the first task. */
export function askCSharpWorker<Task extends keyof CSharpTasks>(
  task: Task,
  input: Parameters<CSharpTasks[Task]>[0],
): Promise<ReturnType<CSharpTasks[Task]>> {
  worker ??= new Worker(new URL('./csharp.worker.ts', import.meta.url), { type: 'module' });
  const asked = worker;
  const { port1, port2 } = new MessageChannel();
  const done = new AbortController();
  return new Promise<ReturnType<CSharpTasks[Task]>>((resolve, reject) => {
    const fail = (reason: string): void =>
      reject(new DocentError('grammar-missing', `The C# could not be read. ${reason}`));
    port1.onmessage = ({ data }): void =>
      'failure' in data ? fail(data.failure) : resolve(data.value);
    asked.addEventListener('error', () => fail('Its reader did not start.'), done);
    asked.postMessage({ task, input }, [port2]);
  }).finally(() => {
    done.abort();
    port1.close();
  });
}
