import { rethrowUnless } from '../errors';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s{}[\],:"]+/g;
const DEEPEST_INDENT = 40;

/**
 * Indents text that holds a JSON object or array, and is undefined for other text. It moves the
 * tokens as they are, because parsing and printing would round long numbers and drop repeated names.
 */
export function indentJson(text: string): string | undefined {
  if (!/^\s*[[{]/.test(text)) return undefined;
  try {
    JSON.parse(text);
  } catch (error) {
    return rethrowUnless(error, SyntaxError);
  }
  let depth = 0;
  const newLine = (step: number): string => {
    depth += step;
    return `\n${'  '.repeat(Math.min(depth, DEEPEST_INDENT))}`;
  };
  return Array.from(text.matchAll(TOKEN), ([token]) => {
    if (token === '{' || token === '[') return token + newLine(1);
    if (token === '}' || token === ']') return newLine(-1) + token;
    return token === ',' ? token + newLine(0) : token === ':' ? ': ' : token;
  }).join('');
}
