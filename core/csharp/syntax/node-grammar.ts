/**
 * `parseCSharp` is synchronous, but tree-sitter can only be loaded asynchronously. Under Node it is
 * therefore loaded in a worker thread, and the caller waits for each answer.
 */
import { DocentError } from '../../errors';
import { type CSharpGrammar, listSyntaxRows, type SyntaxRow } from './grammar';

// core has no Node types, so these are the few parts of Node that are used here.
declare const __filename: string | undefined;
declare const process: {
  readonly argv: readonly string[];
  cwd(): string;
  getBuiltinModule(name: 'node:path'): { resolve(...parts: string[]): string };
  getBuiltinModule(name: 'node:worker_threads'): {
    Worker: new (source: string, options: object) => { unref(): void };
    MessageChannel: new () => Record<'port1' | 'port2', { postMessage(text: string): void }>;
    receiveMessageOnPort(port: object): { message: SyntaxRow[] | string } | undefined;
  };
};

const WORKER = `
const { port, signal, places } = require('node:worker_threads').workerData;
const find = (name) => require.resolve(name, { paths: places });
const loading = (async () => {
  const { Parser, Language } = require(find('web-tree-sitter'));
  await Parser.init();
  const grammar = find('tree-sitter-c-sharp/tree-sitter-c_sharp.wasm');
  return new Parser().setLanguage(await Language.load(require('node:fs').readFileSync(grammar)));
})().catch((error) => error);
port.on('message', async (text) => {
  try {
    const parser = await loading;
    if (parser instanceof Error) throw parser;
    port.postMessage((${listSyntaxRows})(parser, text));
  } catch (error) {
    port.postMessage(String(error));
  }
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
});`;

const LONGEST_WAIT_MS = 60_000;

export function startNodeGrammar(): CSharpGrammar {
  const threads = process.getBuiltinModule('node:worker_threads');
  const { resolve } = process.getBuiltinModule('node:path');
  // A bundled program has no file of this module, so its own script and folder are tried too.
  const files = [typeof __filename === 'string' ? __filename : undefined, process.argv[1]];
  const places = [...files.flatMap((file) => (file ? resolve(file, '..') : [])), process.cwd()];
  const signal = new Int32Array(new SharedArrayBuffer(4));
  const { port1, port2: port } = new threads.MessageChannel();
  const workerData = { port, signal, places };
  new threads.Worker(WORKER, {
    eval: true,
    execArgv: [],
    workerData,
    transferList: [port],
  }).unref();
  let silent = false;
  return (text) => {
    Atomics.store(signal, 0, 0);
    port1.postMessage(text);
    // The wake-up call for the previous text can still arrive. After a timeout, so can its answer.
    while (!silent && Atomics.load(signal, 0) === 0)
      silent = Atomics.wait(signal, 0, 0, LONGEST_WAIT_MS) === 'timed-out';
    const answer = silent ? 'It did not answer.' : threads.receiveMessageOnPort(port1)?.message;
    if (Array.isArray(answer)) return answer;
    throw new DocentError('grammar-missing', `The C# grammar could not be used. ${answer}`);
  };
}
