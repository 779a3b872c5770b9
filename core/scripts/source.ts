/** What is done to a script's text before it runs. Nothing here evaluates it. */
import { type Token, tokenizer, tokTypes } from 'acorn';
import { rethrowUnless } from '../errors';

const SHELL_COMMAND =
  /^([ \t]*)(use|show)[ \t]+(?!(?:in|of|instanceof)\s)([^\s;=(,.+*?:|&<>)\]}/][^\r\n;]*?)[ \t]*;?[ \t]*(\/\/.*)?$/gm;
const TRANSACTION_METHODS = ['startTransaction', 'withTransaction'];

/** The tokens as far as they can be read, and whether that was to the end. */
function readTokens(text: string): { tokens: Token[]; isWhole: boolean } {
  const tokens: Token[] = [];
  try {
    for (const token of tokenizer(text, { ecmaVersion: 'latest', locations: true }))
      tokens.push(token);
    return { tokens, isWhole: true };
  } catch (error) {
    rethrowUnless(error, SyntaxError);
    return { tokens, isWhole: false };
  }
}

/**
 * mongosh takes `use shop` and `show collections` only as a whole input, and would ignore the lines
 * after them. They become calls here, each on its own line, so that they work anywhere in a script.
 */
export function spellShellCommands(text: string): string {
  let spelled = '';
  let checkedUpTo = 0;
  let at = 0;
  for (const { 0: whole, 1: indent, 2: name, 3: rest = '', index } of text.matchAll(
    SHELL_COMMAND,
  )) {
    // The text before it ends inside a template or a comment.
    if (!readTokens(text.slice(checkedUpTo, index)).isWhole) continue;
    const words = rest
      .split(/\s+/)
      .map((word) => JSON.stringify(word.replace(/^(["'])(.*)\1$/, '$2')));
    spelled += `${text.slice(at, index)}${indent}void print(${name}(${words.join(', ')}));`;
    at = index + whole.length;
    checkedUpTo = at;
  }
  spelled += text.slice(at);
  // Behind a comment, a first word such as `it` or `exit` is not taken for a command.
  return /^\s*\w+;?\s*$/.test(spelled) ? spelled : `/**/${spelled.replace(/^#!.*/, '')}`;
}

/** The line on which a script starts a transaction, if it does. */
export function findTransaction(text: string): number | undefined {
  return readTokens(text).tokens.find(
    ({ type, start, end }) =>
      type === tokTypes.name && TRANSACTION_METHODS.includes(text.slice(start, end)),
  )?.loc?.start.line;
}
