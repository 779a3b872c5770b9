import type { BsonDocument } from '../bson';
import type { UpdateCommand } from '../update/command';
import type { Advice, Knowledge } from './advice';
import { documentSetAdvice, wholeArrayAdvice } from './arrays';
import { correctedPath, fieldNameAdvice, nameAdvice } from './field-names';
import { changeOperation, operationsOf } from './operations';
import { positionalAdvice } from './positional';
import { sameElementAdvice } from './same-element';
import { conditionsOf } from './scopes';
import { upsertAdvice } from './upsert';
import { valueTypeAdvice } from './value-types';
import { wrappedValueAdvice } from './wrapped-values';

export type { Advice, Fix, Knowledge } from './advice';
export { missingArrayProbes, type Probe } from './arrays';

const FILTER_RULES = [fieldNameAdvice, valueTypeAdvice, sameElementAdvice];
const UPDATE_RULES = [
  updatedNameAdvice,
  wholeArrayAdvice,
  documentSetAdvice,
  positionalAdvice,
  upsertAdvice,
];

function updatedNameAdvice(command: UpdateCommand, { fields }: Knowledge): Advice[] {
  return operationsOf(command).flatMap((operation) => {
    const path = correctedPath(operation.path, fields);
    return path
      ? nameAdvice(operation.path, path, { command: changeOperation(command, operation, { path }) })
      : [];
  });
}

export function adviseOnFilter(filter: BsonDocument, knowledge: Knowledge): Advice[] {
  const paths = conditionsOf(filter).map(({ path }) => path);
  return [
    ...FILTER_RULES.flatMap((rule) => rule(filter, knowledge)),
    ...wrappedValueAdvice(paths, knowledge),
  ];
}

/** About the update alone. Before there is one, it offers to unwrap any `_t`/`_v` values. */
export function adviseOnUpdate(command: UpdateCommand | undefined, knowledge: Knowledge): Advice[] {
  const paths = command && operationsOf(command).map(({ path }) => path);
  return [
    ...(command ? UPDATE_RULES.flatMap((rule) => rule(command, knowledge)) : []),
    ...wrappedValueAdvice(paths, knowledge),
  ];
}
