import type { BsonDocument } from '../bson';
import type { UpdateCommand } from '../update/command';
import type { Advice, AdviceContext } from './advice';
import { documentSetAdvice, wholeArrayAdvice } from './arrays';
import { correctedPath, fieldNameAdvice, nameAdvice } from './field-names';
import { changePathUpdate, listPathUpdates } from './path-updates';
import { filtersOnStoredFields } from './pipeline';
import { positionalAdvice } from './positional';
import { sameElementAdvice } from './same-element';
import { listConditions } from './scopes';
import { upsertAdvice } from './upsert';
import { valueTypeAdvice } from './value-types';
import { wrappedValueAdvice } from './wrapped-values';

export type { Advice, AdviceContext, AdviceFix } from './advice';
export { missingArrayProbes } from './arrays';
export { valueTypeAdvice };

const FILTER_RULES = [fieldNameAdvice, valueTypeAdvice, sameElementAdvice];
const UPDATE_RULES = [
  updatedNameAdvice,
  wholeArrayAdvice,
  documentSetAdvice,
  positionalAdvice,
  upsertAdvice,
];

function updatedNameAdvice(command: UpdateCommand, { fields }: AdviceContext): Advice[] {
  return listPathUpdates(command).flatMap((operation) => {
    const path = correctedPath(operation.path, fields);
    return path
      ? nameAdvice(operation.path, path, {
          command: changePathUpdate(command, operation, { path }),
        })
      : [];
  });
}

export function adviseOnFilter(filter: BsonDocument, context: AdviceContext): Advice[] {
  const paths = listConditions(filter).map(({ path }) => path);
  return [
    ...FILTER_RULES.flatMap((rule) => rule(filter, context)),
    ...wrappedValueAdvice(paths, context),
  ];
}

/** Advice about the `$match` stages at a pipeline's start. Each fix is a filter for the stage at `at`. */
export const adviseOnPipeline = (
  stages: readonly BsonDocument[],
  context: AdviceContext,
): (Advice & { readonly at: number })[] =>
  filtersOnStoredFields(stages).flatMap(({ at, filter }) =>
    FILTER_RULES.flatMap((rule) => rule(filter, context)).map((advice) => ({ ...advice, at })),
  );

/**
 * Advice about the update, not its filter. Without an update, it offers to unwrap any `_t`/`_v`
 * values.
 */
export function adviseOnUpdate(
  command: UpdateCommand | undefined,
  context: AdviceContext,
): Advice[] {
  const paths = command && listPathUpdates(command).map(({ path }) => path);
  return [
    ...(command ? UPDATE_RULES.flatMap((rule) => rule(command, context)) : []),
    ...wrappedValueAdvice(paths, context),
  ];
}
