import {
  asDocument,
  type BsonField,
  type BsonValue,
  type DottedPath,
  doc,
  getField,
  removeAt,
  setAt,
} from '../bson';
import type { UpdateCommand } from '../update/command';
import { updateOperatorNames } from '../update/operators';

/** One operator applied to one path. */
export interface PathUpdate {
  readonly operator: string;
  readonly path: DottedPath;
  readonly value: BsonValue;
}

export const listPathUpdates = ({ update }: UpdateCommand): PathUpdate[] =>
  (asDocument(update)?.fields ?? []).flatMap(({ name: operator, value }) =>
    (asDocument(value)?.fields ?? []).map((field) => ({
      operator,
      path: field.name,
      value: field.value,
    })),
  );

export function withPathUpdate(
  command: UpdateCommand,
  { operator, path, value }: PathUpdate,
): UpdateCommand {
  const update = asDocument(command.update) ?? doc({});
  const operands = asDocument(getField(update, operator)) ?? doc({});
  return { ...command, update: setAt(update, [operator], setAt(operands, [path], value)) };
}

/** The changed update stays at the same position unless its operator changes. */
export function changePathUpdate(
  command: UpdateCommand,
  old: PathUpdate,
  change: Partial<PathUpdate>,
): UpdateCommand {
  const changed = { ...old, ...change };
  const update = asDocument(command.update) ?? doc({});
  const operands = asDocument(getField(update, old.operator))?.fields ?? [];
  if (changed.operator !== old.operator) {
    const without = removeAt(
      update,
      operands.length === 1 ? [old.operator] : [old.operator, old.path],
    );
    return withPathUpdate({ ...command, update: without }, changed);
  }
  const fields = operands.map(
    (field): BsonField =>
      field.name === old.path ? { name: changed.path, value: changed.value } : field,
  );
  return { ...command, update: setAt(update, [old.operator], { type: 'document', fields }) };
}

const ADDING = updateOperatorNames(({ operand }) => operand === 'each');

export const addsToArray = ({ operator }: PathUpdate): boolean => ADDING.has(operator);
