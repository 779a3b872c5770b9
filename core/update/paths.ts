import { type DottedPath, isIndexStep, isPositionalStep, joinPath, splitPath } from '../bson';
import { isArrayField } from '../filter';
import { findField, type SampledField } from '../query/sampled-fields';
import type { UpdateModel, UpdateRow } from './model';

/** An array on a path, and which of its elements the path goes on with. */
export interface ArrayStep {
  /** The index of the path's segment that is, or would be, the selector. */
  readonly at: number;
  readonly name: string;
  /** Absent when the path stops at the array. */
  readonly selector?: string;
  readonly array?: SampledField;
}

export const identifiersIn = (row: UpdateRow): string[] =>
  Array.from(
    (row.kind === 'raw' ? row.text : row.path).matchAll(/\.\$\[(\w+)\]/g),
    ([, name]) => name ?? '',
  );

export function arraySteps(path: DottedPath, fields: readonly SampledField[]): ArrayStep[] {
  const segments = splitPath(path);
  return segments.flatMap((name, index): ArrayStep[] => {
    const at = index + 1;
    const next = segments[at] ?? '';
    const array = findField(fields, joinPath(segments.slice(0, at)));
    const known = isArrayField(array) && array?.name === name;
    const selects = isPositionalStep(next) || (isIndexStep(next) && (known || !array));
    return selects || known ? [{ at, name, array, selector: selects ? next : undefined }] : [];
  });
}

export function withSelector(
  path: DottedPath,
  step: ArrayStep,
  selector: string | undefined,
): string {
  const removed = step.selector === undefined ? 0 : 1;
  return joinPath(splitPath(path).toSpliced(step.at, removed, ...(selector ? [selector] : [])));
}

/** The path to a picked field. It enters each array as `earlier` did, or else by every element. */
export function pathThroughArrays(
  picked: string,
  earlier: string,
  fields: readonly SampledField[],
): string {
  const chosen = arraySteps(earlier, fields);
  const depth = splitPath(picked).length;
  return arraySteps(picked, fields)
    .filter((step) => step.at < depth && step.selector === undefined)
    .reduceRight((path, step) => {
      const selector = chosen.find(({ array }) => array === step.array)?.selector;
      return withSelector(path, step, selector ?? '$[]');
    }, picked);
}

export function freeIdentifier(arrayName: string, { elementFilters }: UpdateModel): string {
  const letter = /[a-z]/.exec(arrayName.toLowerCase())?.[0] ?? 'e';
  for (let count = 1; ; count++) {
    const name = count === 1 ? letter : letter + count;
    if (!elementFilters.some((filter) => filter.name === name)) return name;
  }
}

export function pathProblem(path: DottedPath): string | undefined {
  const segments = splitPath(path);
  if (path === '') return 'Choose a field.';
  if (segments.includes('') || path.includes('\0')) return 'A part of this path has no name.';
  if (isPositionalStep(segments[0] ?? '')) return 'A path starts with the name of a field.';
  const matched = segments.filter((segment) => segment === '$').length;
  return matched > 1
    ? '"The first matched" works for one array only. Use "elements where".'
    : undefined;
}

/** Whether the server refuses to change both in one update, whatever the documents hold. */
export function pathsConflict(first: string, second: string): boolean {
  const firstSteps = splitPath(first);
  const secondSteps = splitPath(second);
  const fork = firstSteps.findIndex((step, index) => step !== secondSteps[index]);
  if (fork < 0 || fork >= secondSteps.length) return true;
  return firstSteps[fork]?.startsWith('$[') !== secondSteps[fork]?.startsWith('$[');
}
