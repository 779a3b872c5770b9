import { hasInvalidBytes } from './invalid-bytes';
import type { Path } from './value';

/**
 * A path as MongoDB spells it in a query, an update or an index, such as `trips.0.city`.
 * It cannot reach a name that holds a dot. A `Path` can, so code that edits documents uses that.
 */
export type DottedPath = string;

export const splitPath = (path: DottedPath): string[] => path.split('.');

/** For steps that are known to hold no dot. For names from a document, use `toDottedPath`. */
export const joinPath = (steps: Path): DottedPath => steps.join('.');

/** Joins paths end to end. An empty one stands for the document itself, and adds nothing. */
export const concatPaths = (...paths: readonly DottedPath[]): DottedPath =>
  joinPath(paths.filter((path) => path !== ''));

/** The top-level field that the path starts at. */
export const firstStep = (path: DottedPath): string => splitPath(path)[0] ?? '';

/** `a.b.c` gives `a`, `a.b` and `a.b.c`. */
export const pathPrefixes = (path: DottedPath): DottedPath[] =>
  splitPath(path).map((_, index, steps) => joinPath(steps.slice(0, index + 1)));

/** Whether `path` is `outer`, or leads into it. */
export const isWithinPath = (path: DottedPath, outer: DottedPath): boolean =>
  path === outer || path.startsWith(`${outer}.`);

export const isIndexStep = (step: string): boolean => /^\d+$/.test(step);

/** Whether a step is `$`, `$[]` or `$[name]`. */
export const isPositionalStep = (step: string): boolean => /^\$(\[\w*\])?$/.test(step);

/** The name in a step such as `$[item]`. */
export const readStepIdentifier = (step: string): string | undefined =>
  /^\$\[(\w+)\]$/.exec(step)?.[1];

/** Splits `tags.2` into the array's path and the index. Undefined if the last step is no index. */
export function splitTrailingIndex(
  path: DottedPath,
): { array: DottedPath; index: number } | undefined {
  const [, array, index] = /^(.+)\.(0|[1-9]\d{0,8})$/s.exec(path) ?? [];
  return array === undefined ? undefined : { array, index: Number(index) };
}

/** Whether a name can be one step of a dotted path. */
export function isPlainName(name: string): boolean {
  return name !== '' && !name.startsWith('$') && !name.includes('.');
}

/** The path as a query spells it, or undefined when no query can. */
export function toDottedPath(path: Path): DottedPath | undefined {
  const addressable = path.every(
    (segment, at) =>
      isPlainName(String(segment)) || (at > 0 && /^\$(ref|id|db)$/.test(`${segment}`)),
  );
  const dotted = joinPath(path);
  return addressable && path.length > 0 && !hasInvalidBytes(dotted) ? dotted : undefined;
}
