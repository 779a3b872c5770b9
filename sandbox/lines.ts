/** mongosh rewrites a script so that it need not say `await`. This leads back to the user's lines. */
import { decodedMappings, type EncodedSourceMap, TraceMap } from '@jridgewell/trace-mapping';

interface RewriteResult {
  readonly code?: string;
  readonly map?: EncodedSourceMap;
}

/** The part of mongosh's rewriter that runs Babel once. */
export interface AsyncRewriter {
  step(
    ast: unknown,
    source: string,
    plugins: unknown,
    options?: { code?: boolean; sourceMaps?: boolean },
  ): RewriteResult;
}

const lineCount = (text: string): number => text.split('\n').length;

export class LineFinder {
  #rewritten: RewriteResult = {};
  #runs = 0;
  #name = '';
  /** The lines that mongosh put before the rewritten script. */
  #skipped = 0;
  #mappings: ReturnType<typeof decodedMappings> = [];

  constructor(rewriter: AsyncRewriter) {
    const step = rewriter.step.bind(rewriter);
    rewriter.step = (ast, source, plugins, options) => {
      const result = step(ast, source, plugins, { ...options, sourceMaps: options?.code });
      if (options?.code) this.#rewritten = result;
      return result;
    };
  }

  /** Names the code that is about to run, so that its frames can be told from all others. */
  label(code: string): string {
    const { map, code: rewritten = '' } = this.#rewritten;
    this.#name = `docent-script-${++this.#runs}`;
    this.#skipped = lineCount(code) - lineCount(rewritten);
    this.#mappings = map ? decodedMappings(new TraceMap(map)) : [];
    return `${code}\n//# sourceURL=${this.#name}`;
  }

  /** The line of the innermost frame that belongs to the running script. */
  find(stack: unknown): number | undefined {
    const frames = String(stack).matchAll(new RegExp(`${this.#name}:(\\d+):(\\d+)`, 'g'));
    for (const [, line, column] of frames) {
      const segments = this.#mappings[Number(line) - 1 - this.#skipped] ?? [];
      const mapped = segments.filter((segment) => segment.length > 1);
      const nearest = mapped.findLast(([start]) => start < Number(column)) ?? mapped[0];
      if (nearest?.[2] !== undefined) return nearest[2] + 1;
    }
    return undefined;
  }
}
