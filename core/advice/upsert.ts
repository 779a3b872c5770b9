import { bsonArray, bsonString, doc, getField, uuidToBinary } from '../bson';
import { conjuncts, isOperators } from '../query';
import { findField, usualType } from '../query/sampled-fields';
import type { UpdateCommand } from '../update/command';
import type { Advice, AdviceContext } from './advice';
import { listPathUpdates, withPathUpdate } from './path-updates';
import { ORDER_NAMES, storedOrder } from './uuids';

function setsId(command: UpdateCommand): boolean {
  const inPipeline =
    command.update.type === 'array' &&
    command.update.items.some(
      (stage) =>
        stage.type === 'document' &&
        stage.fields.some(({ value }) => value.type === 'document' && getField(value, '_id')),
    );
  return (
    inPipeline ||
    listPathUpdates(command).some(({ path }) => path === '_id') ||
    conjuncts(command.filter).some(
      ({ name, value }) => name === '_id' && (!isOperators(value) || getField(value, '$eq')),
    )
  );
}

export function upsertAdvice(
  command: UpdateCommand,
  { fields, uuidOrder }: AdviceContext,
): Advice[] {
  const ids = findField(fields, '_id');
  const type = ids && usualType(ids.types);
  const order = ids && type === 'binary' ? storedOrder(ids.values, uuidOrder) : undefined;
  if (!command.upsert || (!order && type !== 'string') || setsId(command)) return [];
  const text = crypto.randomUUID();
  const value = order ? uuidToBinary(text, order) : bsonString(text);
  const { update } = command;
  const fixed =
    update.type === 'array'
      ? {
          ...command,
          update: bsonArray([
            ...update.items,
            doc({ $set: doc({ _id: doc({ $ifNull: ['$_id', value] }) }) }),
          ]),
        }
      : withPathUpdate(command, { operator: '$setOnInsert', path: '_id', value });
  return [
    {
      rule: 'upsert-id',
      message: `An upsert would get an ObjectId, but the other _ids are ${order ? ORDER_NAMES[order] : 'strings'}.`,
      reason: 'A program that expects one type of _id fails to read a document with another.',
      fix: { label: order ? 'Give it a UUID' : 'Give it a GUID string', command: fixed },
    },
  ];
}
