import type { Path } from '../bson';

const PLAIN = String.raw`[^.[\]\s](?:[^.[\]]*[^.[\]\s])?`;
const IS_PLAIN = new RegExp(`^${PLAIN}$`);
const STEP = new RegExp(
  String.raw`(?:^|(?!^)\.)(${PLAIN})|(?!^)\[(0|[1-9]\d*)\]|\[("(?:[^"\\\p{Cc}]|\\["\\bfnrt]|\\u[\da-f]{4}|[\x7f-\x9f])*")\]`,
  'guy',
);
/** As deep as MongoDB nests. A longer heading is one name. */
const MOST_STEPS = 100;
const LONGEST_PATH = 10_000;

const bracketed = (step: string | number): string => `[${JSON.stringify(step)}]`;

/** `address.city`, `tags[0]`, and `["v1.2"]` for a name that would be misread. */
export function columnName(path: Path): string {
  return path
    .map((step, at) => {
      if (typeof step === 'number' || !IS_PLAIN.test(step)) return bracketed(step);
      return at === 0 ? step : `.${step}`;
    })
    .join('');
}

/** The headings of one table. A path that would read back as another is written in brackets. */
export function columnNames(paths: readonly Path[]): string[] {
  let names = paths.map(columnName);
  // How a heading is read depends on its neighbours, so each change is checked again.
  for (let isSettled = false; !isSettled; ) {
    const read = columnPaths(names);
    const next = paths.map((path, at) =>
      JSON.stringify(read[at]) === JSON.stringify(path)
        ? (names[at] ?? '')
        : path.map(bracketed).join(''),
    );
    isSettled = next.every((name, at) => name === names[at]);
    names = next;
  }
  return names;
}

interface HeadingStep {
  readonly step: string | number;
  /** It stands without brackets. */
  readonly isBare: boolean;
}

function readSteps(name: string): HeadingStep[] | undefined {
  const steps = name.length > LONGEST_PATH ? [] : [...name.matchAll(STEP)];
  if (steps.length === 0 || steps.length > MOST_STEPS) return undefined;
  if (steps.map(([text]) => text).join('') !== name) return undefined;
  return steps.map(([, plain, index, quoted]) => ({
    step: quoted ? JSON.parse(quoted) : (plain ?? Number(index)),
    isBare: plain !== undefined,
  }));
}

/** The steps of all headings, so that each can be judged by its neighbours. */
interface HeadingTree {
  readonly children: Map<string | number, HeadingTree>;
  /** Some heading ends here. */
  isColumn?: boolean;
}

function plantTree(headings: readonly (HeadingStep[] | undefined)[]): HeadingTree {
  const root: HeadingTree = { children: new Map() };
  for (const steps of headings) {
    let node = root;
    for (const { step } of steps ?? []) {
      const child = node.children.get(step) ?? { children: new Map() };
      node.children.set(step, child);
      node = child;
    }
    node.isColumn = true;
  }
  return root;
}

/** Whether the dots belong to the wording, as in `Price (excl.VAT)`, `No.of rooms` or `Q1.2`. */
function isWording(steps: readonly HeadingStep[], root: HeadingTree): boolean {
  const [first, second] = steps;
  if (!first || !steps.slice(1).some(({ isBare }) => isBare)) return false;
  const words = steps.flatMap(({ step, isBare }) => (isBare ? String(step) : []));
  const parent = root.children.get(first.step);
  if (words.some((word) => word.split('(').length !== word.split(')').length)) return true;
  if (second?.isBare && /^\d+$/.test(String(second.step)) && !parent?.children.has('0')) {
    // pandas numbers a repeated heading as name.1.
    if (/\d$/.test(String(first.step)) || parent?.isColumn) return true;
  }
  const isAlone = parent?.children.size === 1;
  return isAlone && !words.every((word) => /^[\p{L}\p{M}\p{N}_$@#-]+$/u.test(word));
}

/** `tags.0` and `tags.1` are positions if the numbers start at 0, have no gap, and stand alone. */
function countsFromZero({ children }: HeadingTree): boolean {
  for (let index = 0; index < children.size; index++)
    if (!children.has(String(index))) return false;
  return true;
}

/**
 * Reverses `columnNames`. Headings such as `No.`, `Price [EUR]` or a lone `Note[1]` stay one name.
 * With `nestsAll`, every dot separates two names.
 */
export function columnPaths(names: readonly string[], { nestsAll = false } = {}): Path[] {
  const headings = names.map(readSteps);
  const root = plantTree(headings);
  const arrays = new Map<HeadingTree, boolean>([[root, false]]);
  return headings.map((steps, at) => {
    const whole = [names[at] ?? ''];
    if (!steps || (!nestsAll && isWording(steps, root))) return whole;
    const path: (string | number)[] = [];
    let node = root;
    for (const { step, isBare } of steps) {
      if (typeof step === 'number' && step > 0 && !node.children.has(step - 1)) return whole;
      if (!arrays.has(node)) arrays.set(node, countsFromZero(node));
      path.push(isBare && arrays.get(node) ? Number(step) : step);
      node = node.children.get(step) ?? node;
    }
    return path;
  });
}
