import type { AnyNode } from 'acorn';
import type { BsonValue } from '../bson/value';
import type { SourceText } from './source';
import { readValue } from './values';

export interface ShellCall {
  readonly method: string;
  readonly args: BsonValue[];
}

export interface ShellCommand {
  /** Present when the text names one with getSiblingDB. */
  readonly database?: string;
  readonly collection: string;
  readonly calls: ShellCall[];
}

/** One `.name` or `.name(…)` of a chain. */
interface Step {
  readonly node: AnyNode;
  readonly name: string;
  readonly args: readonly AnyNode[] | undefined;
}

const EXAMPLE = 'A command looks like db.parts.find({ qty: 5 }).';

export function looksLikeCommand(text: string): boolean {
  const filler = /[\s\u200b-\u200f\u2060]+|\/\/.*|\/\*[\s\S]*?\*\//y;
  let start = 0;
  while (filler.test(text)) start = filler.lastIndex;
  return /^db[\s\u200b]*[.[]/.test(text.slice(start, start + 200));
}

function listChainSteps(chain: AnyNode, source: SourceText): Step[] {
  const steps: Step[] = [];
  let node = chain;
  while (node.type !== 'Identifier') {
    const args = node.type === 'CallExpression' ? node.arguments : undefined;
    const member: AnyNode = node.type === 'CallExpression' ? node.callee : node;
    if (member.type !== 'MemberExpression')
      throw source.error(node, 'This is not a command.', EXAMPLE);
    const { property, computed } = member;
    const name = computed
      ? property.type === 'Literal' && property.value
      : property.type === 'Identifier' && property.name;
    if (typeof name !== 'string') throw source.error(property, 'This name needs quotes.');
    steps.push({ node: property, name, args });
    node = member.object;
  }
  return steps.reverse();
}

/** Takes a leading `method("name")` off the steps and gives the name. */
function takeNamed(steps: Step[], method: string, source: SourceText): string | undefined {
  const [step] = steps;
  if (step?.name !== method || !step.args) return undefined;
  const value = step.args[0] && readValue(step.args[0], source, 0);
  if (value?.type !== 'string') throw source.error(step.node, `${method} needs a name in quotes.`);
  steps.shift();
  return value.value;
}

export function readCommand(chain: AnyNode, source: SourceText): ShellCommand {
  const steps = listChainSteps(chain, source);
  const database = takeNamed(steps, 'getSiblingDB', source);
  const named = takeNamed(steps, 'getCollection', source);
  const firstCall = steps.findIndex((step) => step.args);
  const names = steps.splice(0, firstCall < 0 ? steps.length : firstCall).map((step) => step.name);
  const collection = (named === undefined ? names : [named, ...names]).join('.');
  if (!collection) throw source.error(chain, 'This command names no collection.', EXAMPLE);
  const calls = steps.map(({ node, name, args }) => {
    if (!args) throw source.error(node, `${name} needs parentheses.`);
    return { method: name, args: args.map((argument) => readValue(argument, source, 0)) };
  });
  return database === undefined ? { collection, calls } : { database, collection, calls };
}
