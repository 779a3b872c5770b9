import type { AnyNode } from 'acorn';
import type { BsonValue } from '../bson/value';
import type { SourceText } from './source';
import { TreeReader } from './tree';
import { readValue } from './values';

export interface ShellCall {
  readonly method: string;
  readonly args: BsonValue[];
}

export interface ShellCommand {
  /** Present when the text names one with `use` or getSiblingDB. */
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

const START_OF_COMMAND =
  /^((await\s+)?db[\s\u200b]*[.[]|use(\s*\(|[ \t]+\w)|(const|let|var)\s+[\w$]+\s*=)/;
const USE = /use(?:\s*\(\s*(["'])([^"'\\]+)\1\s*\)|[ \t]+([\w-]+))[ \t]*;?/y;
const DECLARATION = /(?:const|let|var)\s+([\w$]+)\s*=(?![=>])/y;
const EXAMPLE = 'A command looks like db.parts.find({ qty: 5 }).';

export function looksLikeCommand(text: string): boolean {
  const filler = /[\s\u200b-\u200f\u2060]+|\/\/.*|\/\*[\s\S]*?\*\//y;
  let start = 0;
  while (filler.test(text)) start = filler.lastIndex;
  return START_OF_COMMAND.test(text.slice(start, start + 200));
}

/** Reads the `use` and `const` lines before a command. It gives the command's tree and database. */
function readPreamble(reader: TreeReader, source: SourceText): [AnyNode, string | undefined] {
  let database: string | undefined;
  for (;;) {
    const used = reader.take(USE);
    if (used) {
      database = used[2] ?? used[3];
      continue;
    }
    const name = reader.take(DECLARATION)?.[1];
    const node = reader.expression();
    // The last line may keep the command's result in a variable.
    if (name === undefined || reader.done) return [node, database];
    if (source.constants.has(name) || name === 'db')
      throw source.error(node, `${name} gets a second value here, which only a script can do.`);
    source.constants.set(name, { node });
  }
}

function listChainSteps(chain: AnyNode, source: SourceText): Step[] {
  const steps: Step[] = [];
  let node = chain;
  const followed = new Set<AnyNode>();
  while (node.type !== 'Identifier' || node.name !== 'db') {
    if (node.type === 'AwaitExpression') {
      node = node.argument;
      continue;
    }
    const constant: AnyNode | undefined =
      node.type === 'Identifier' ? source.constants.get(node.name)?.node : undefined;
    if (constant && !followed.has(constant)) {
      followed.add(constant);
      node = constant;
      continue;
    }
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

/** A constant that nothing uses could hold another command, which must not be dropped unseen. */
function refuseUnusedCode(source: SourceText, chain: AnyNode): void {
  const used =
    source.slice(chain) +
    [...source.constants.values()].map(({ node }) => source.slice(node)).join(' ');
  const words = new Set(used.match(/[\w$]+/g));
  for (const [name, { node }] of source.constants) if (!words.has(name)) readValue(node, source, 0);
}

export function readCommand(source: SourceText): ShellCommand {
  const reader = new TreeReader(source, false);
  const [chain, used] = readPreamble(reader, source);
  if (!reader.done) reader.unexpected();
  const steps = listChainSteps(chain, source);
  const database = takeNamed(steps, 'getSiblingDB', source) ?? used;
  const named = takeNamed(steps, 'getCollection', source) ?? takeNamed(steps, 'collection', source);
  const firstCall = steps.findIndex((step) => step.args);
  const names = steps.splice(0, firstCall < 0 ? steps.length : firstCall).map((step) => step.name);
  const collection = (named === undefined ? names : [named, ...names]).join('.');
  if (!collection) throw source.error(chain, 'This command names no collection.', EXAMPLE);
  const calls = steps.map(({ node, name, args }) => {
    if (!args) throw source.error(node, `${name} needs parentheses.`);
    return { method: name, args: args.map((argument) => readValue(argument, source, 0)) };
  });
  refuseUnusedCode(source, chain);
  return database === undefined ? { collection, calls } : { database, collection, calls };
}
