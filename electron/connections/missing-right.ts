/** By the name of a command, or of the action that Atlas names in its place. */
const DEEDS: Readonly<Record<string, string>> = {
  find: 'read',
  count: 'read',
  distinct: 'read',
  insert: 'insert documents into',
  update: 'change documents in',
  findAndModify: 'change or delete documents in',
  delete: 'delete documents from',
  remove: 'delete documents from',
  create: 'create',
  createCollection: 'create',
  drop: 'drop',
  dropCollection: 'drop',
  dropDatabase: 'drop',
  createIndexes: 'create indexes on',
  createIndex: 'create indexes on',
  dropIndexes: 'drop indexes of',
  dropIndex: 'drop indexes of',
  listIndexes: 'list the indexes of',
  listCollections: 'list the collections of',
  collMod: 'change the settings of',
};

const MONGODB = /not authorized on (\S+) to execute command \{ (\w+): (?:"([^"]{1,255})")?/;
const ATLAS = /not allowed to do action \[(\w+)\] on \[([^\]]{1,255}?)\.?\]/;

function readRefusal(said: string): [action: string, place: string] | undefined {
  const [, action, namespace] = ATLAS.exec(said) ?? [];
  if (action && namespace) return [action, namespace];
  const [, database, command, collection] = MONGODB.exec(said) ?? [];
  if (!database || !command) return undefined;
  // A rename is sent to admin, and names the database itself.
  if (command === 'renameCollection' && collection) return [command, collection];
  const place = collection ? `${database}.${collection}` : database;
  return [command === 'findAndModify' && /, remove: true\b/.test(said) ? 'delete' : command, place];
}

/** One sentence in place of the server's refusal, which quotes the whole command. */
export function describeMissingRight(said: string): string {
  const [action, place] = readRefusal(said) ?? [];
  if (!action) return 'This user is not authorized to do that.';
  const deed = Object.hasOwn(DEEDS, action) ? DEEDS[action] : `run ${action} on`;
  return `This user is not authorized to ${deed} ${place}.`;
}
