/** The sandbox's entry. It runs in a web worker, whose first message brings the port to the main process. */
import type { SandboxPort } from './channel';
import { Shell } from './shell';

interface WorkerEvent {
  readonly ports: readonly SandboxPort[];
  readonly reason?: unknown;
  readonly error?: unknown;
  preventDefault(): void;
}

declare function addEventListener(type: string, listener: (event: WorkerEvent) => void): void;

let shell: Shell | undefined;

addEventListener('message', ({ ports: [port] }) => {
  if (port && !shell) shell = new Shell(port);
});

for (const type of ['error', 'unhandledrejection']) {
  addEventListener(type, (event) => {
    // Before the shell exists, the error has to reach the page, which reports a failed start.
    if (shell) event.preventDefault();
    shell?.fail(event.reason ?? event.error);
  });
}
