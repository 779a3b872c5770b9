/** Runs in the sandbox's empty page. It starts the worker, hands it its port, and exposes nothing. */
import { ipcRenderer } from 'electron';

declare class Worker {
  constructor(url: string);
  onerror: () => void;
  postMessage(message: null, ports: unknown[]): void;
}

ipcRenderer.once('start', ({ ports }) => {
  const worker = new Worker('worker.js');
  worker.onerror = () => ipcRenderer.send('failed');
  worker.postMessage(null, ports);
});
