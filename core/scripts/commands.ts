/** Tells a script's reads from its writes. Whatever is not known to be a read is a write. */
import { asDocument, type BsonDocument, type BsonValue, getField } from '../bson';
import { DocentError } from '../errors';
import { TRANSACTION_REFUSAL } from './refusals';

const words = (text: string): Set<string> => new Set(text.split(/\s+/));

const READS = words(`find count distinct getMore killCursors listCollections listIndexes
  listDatabases listCommands listShards collStats collstats dbStats dbstats dataSize dbHash filemd5
  buildInfo buildinfo hello isMaster ismaster ping whatsmyuri serverStatus hostInfo atlasVersion
  connectionStatus connPoolStats currentOp top lockInfo getParameter getLog getCmdLineOpts
  getDefaultRWConcern usersInfo rolesInfo replSetGetStatus replSetGetConfig balancerStatus
  shardingState isdbgrid`);

/** Explaining these works out a plan, and changes nothing. */
const EXPLAINED_WRITES = words('update delete findAndModify findandmodify');

/** They would change who is logged in on sockets that the rest of Docent shares. */
const LOGINS = words('saslStart saslContinue authenticate logout');
const LOGIN_FIELDS = words('speculativeAuthenticate');
const TRANSACTIONS = words(
  'commitTransaction abortTransaction startTransaction txnNumber autocommit',
);

export const commandName = ({ fields }: BsonDocument): string => fields[0]?.name ?? '';

const isMapReduce = (command: BsonDocument): boolean => /^map[rR]educe$/.test(commandName(command));

function hasWritingStage(value: BsonValue): boolean {
  if (value.type === 'array') return value.items.some(hasWritingStage);
  return (
    value.type === 'document' &&
    value.fields.some(
      ({ name, value: inner }) => name === '$out' || name === '$merge' || hasWritingStage(inner),
    )
  );
}

export function isRead(command: BsonDocument): boolean {
  const name = commandName(command);
  const first = command.fields[0]?.value;
  if (name === 'aggregate') return !hasWritingStage(command);
  if (name === 'profile')
    return command.fields.length === 1 && first?.type === 'int32' && first.value === -1;
  if (name === 'explain') {
    const explained = asDocument(first);
    return (
      explained !== undefined && (EXPLAINED_WRITES.has(commandName(explained)) || isRead(explained))
    );
  }
  if (!isMapReduce(command)) return READS.has(name);
  const out = asDocument(getField(command, 'out'));
  return out?.fields.length === 1 && commandName(out) === 'inline';
}

/** Throws for what no script may send, even when the user would allow it. */
export function refuseForbidden(command: BsonDocument): void {
  const names = command.fields.map(({ name }) => name);
  if (names.some((name) => TRANSACTIONS.has(name)))
    throw new DocentError('script-refused', TRANSACTION_REFUSAL);
  const refused = names.find(
    (name, at) =>
      (at === 0 && LOGINS.has(name)) ||
      LOGIN_FIELDS.has(name) ||
      // The driver adds these itself. A name of digits would move to the front of the command.
      /^(\$.*|lsid|\d+)$/.test(name) ||
      names.indexOf(name) !== at,
  );
  if (refused !== undefined)
    throw new DocentError('script-refused', `A script's command cannot contain ${refused}.`);
}
