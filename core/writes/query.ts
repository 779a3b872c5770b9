import { bsonString, decode, encode } from '../bson';
import { DocentError } from '../errors';
import type { FindQuery } from '../query/find-query';
import type { DeleteCommand, WriteCommand } from './command';
import { writesMany } from './traits';

/** The read that finds what the command would write. */
export function toFindQuery(command: WriteCommand): FindQuery {
  const { filter, collation, hint } = command;
  if (hint && hint.type !== 'string' && hint.type !== 'document') {
    throw new DocentError('bad-hint', "A hint is an index's name or its keys.");
  }
  const sort = command.method === 'findOneAndUpdate' ? command.sort : undefined;
  return {
    filter: encode(filter),
    collation: collation && encode(collation),
    hint: hint?.type === 'document' ? encode(hint) : hint?.value,
    sort: sort?.fields.length ? encode(sort) : undefined,
    limit: writesMany(command) ? undefined : 1,
  };
}

/** Deletes all that the query's filter matches, whatever its skip and limit. */
export const toDeleteCommand = ({ filter, collation, hint }: FindQuery): DeleteCommand => ({
  method: 'deleteMany',
  filter: decode(filter),
  collation: collation && decode(collation),
  hint: typeof hint === 'string' ? bsonString(hint) : hint && decode(hint),
});
