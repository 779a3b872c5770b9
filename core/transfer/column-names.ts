import type { Path } from '../bson';

const PLAIN = String.raw`[^.[\]\s](?:[^.[\]]*[^.[\]\s])?`;
const IS_PLAIN = new RegExp(`^${PLAIN}$`);
const STEP = new RegExp(
  String.raw`(?:^|(?!^)\.)(${PLAIN})|(?!^)\[(0|[1-9]\d*)\]|\[("(?:[^"\\\p{Cc}]|\\["\\bfnrt]|\\u[\da-f]{4}|[\x7f-\x9f])*")\]`,
  'guy',
);

/** `address.city`, `tags[0]`, and `["v1.2"]` for a name that would be misread. */
export function columnName(path: Path): string {
  return path
    .map((step, at) => {
      if (typeof step === 'number') return `[${step}]`;
      if (!IS_PLAIN.test(step)) return `[${JSON.stringify(step)}]`;
      return at === 0 ? step : `.${step}`;
    })
    .join('');
}

function readPath(name: string): Path {
  const steps = [...name.matchAll(STEP)];
  if (steps.map(([text]) => text).join('') !== name || steps.length === 0) return [name];
  return steps.map(([, plain, index, quoted]): string | number =>
    quoted ? JSON.parse(quoted) : (plain ?? Number(index)),
  );
}

/**
 * Reverses `columnName`. Headings such as `No.`, `Price [EUR]` or a lone `Note[1]` stay one name.
 */
export function columnPaths(names: readonly string[]): Path[] {
  const paths = names.map(readPath);
  const known = new Set(
    paths.flatMap((path) => path.map((_, at) => columnName(path.slice(0, at + 1)))),
  );
  const follows = (step: string | number, at: number, path: Path): boolean =>
    typeof step === 'string' ||
    step === 0 ||
    known.has(columnName([...path.slice(0, at), step - 1]));
  return paths.map((path, at) => (path.every(follows) ? path : [names[at] ?? '']));
}
