/** C# is read here, so that the page neither waits for it nor needs the right to compile WebAssembly. */
import language from 'tree-sitter-c-sharp/tree-sitter-c_sharp.wasm?url';
import runtime from 'web-tree-sitter/web-tree-sitter.wasm?url';
import { loadGrammar } from '../../../core/csharp/syntax/grammar';
import { setGrammar } from '../../../core/csharp/syntax/parse';
import { errorMessage } from '../../../core/errors';
import { CSHARP_TASKS, type CSharpTasks } from './tasks';

const loading = loadGrammar(runtime, language).then(setGrammar);

addEventListener(
  'message',
  async ({ data, ports }: MessageEvent<{ task: keyof CSharpTasks; input: never }>) => {
    try {
      await loading;
      ports[0]?.postMessage({ value: CSHARP_TASKS[data.task](data.input) });
    } catch (error) {
      ports[0]?.postMessage({ failure: errorMessage(error) });
    }
  },
);
