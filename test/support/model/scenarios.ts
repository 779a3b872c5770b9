/** Every kind of write, each with the bare commands that it must equal. A new kind of write goes here. */
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { BSON, type Db, type Document, GridFSBucket } from 'mongodb';
import { concatDocuments, decode } from '../../../core/bson';
import { DEFAULT_LOAD } from '../../../core/transfer';
import { encodeCommand } from '../../../core/writes';
import { writeArchive } from '../../../electron/transfer/formats/archive/layout';
import { CASE_BLIND, type Dice, type DrawnCollection, type ServerLimits } from './data';

/** What a scenario may use while it runs. The collection under test is named `c`. */
export interface Stage {
  readonly target: { connectionId: string; database: string; collection: string };
  call(name: string, input: object): Promise<Document>;
  /** Runs a script that sends these commands, and allows them all. */
  script(commands: Document[]): Promise<Document>;
  /** Gives the token of a new file with this content. */
  chooseFile(name: string, content: Uint8Array): Promise<string>;
}

export interface Scenario {
  readonly label: string;
  /** The documents of a second collection, `source`. */
  readonly source?: Document[];
  /** Runs on the database before the write. */
  prepare?(db: Db): Promise<unknown>;
  run(stage: Stage): Promise<Document | undefined>;
  /** Absent where Docent makes up values that no twin can share. */
  bare?(db: Db): Promise<unknown>;
  /** How many documents the outcome says have changed. */
  reported?(outcome: Document): number;
  /** Documents that the write means to insert, whose `_id` another client can take first. */
  readonly incoming?: Document[];
  /** One command replaces or removes whole collections. */
  readonly isWholesale?: boolean;
  /** It deletes these and inserts them again: as they were, if another client spoils the swap. */
  readonly swapped?: readonly Document[];
  /** Its undo brings back a replaced document even if someone has deleted the replacement. */
  readonly restoresReplaced?: boolean;
  /** docs/undo.md states that another client's write at one moment of it can be lost. */
  readonly exposed?:
    | 'before-delete'
    | 'before-command'
    | 'within-batch'
    | 'within-batch-without-transactions';
}

type Draw = (dice: Dice, drawn: DrawnCollection, limits: ServerLimits) => Scenario;

const bytesFor = (document: Document) => BSON.serialize(document);
const joined = (documents: Document[]) => concatDocuments(documents.map(bytesFor));
const asBson = (value: unknown) => decode(bytesFor({ value })).fields[0].value;
const some = (dice: Dice, documents: Document[], share: number) => [
  documents[0],
  ...documents.slice(1).filter(() => dice.chance(share)),
];

async function bareCommand(db: Db, command: Document) {
  const { writeErrors } = await db.command(command, { ignoreUndefined: true });
  if (writeErrors) throw new Error(writeErrors[0].errmsg);
}

const FILTERS: Document[] = [{}, {}, { tag: 'a' }, { pos: { $gte: 2 } }, { n: { $lt: 30 } }];

const UPDATES: Document[] = [
  { $inc: { n: 1 } },
  { $inc: { pos: -1 } },
  { $inc: { pos: -1 }, $set: { zeta: 1, alpha: 2 } },
  // Along the unique index, or past the validator, the server rejects a document on the way.
  { $inc: { pos: 1 } },
  { $inc: { n: 1000 } },
  { $unset: { blob: 1, tag: 1 } },
  { $rename: { n: 'moved' } },
  { $max: { n: 25 } },
  { $set: { 'nested.z': 'set' } },
];

const PIPELINES: Document[][] = [
  [{ $set: { day: { $toDate: '$day' } } }],
  [{ $set: { n: { $toDouble: '$n' } } }, { $unset: 'tag' }],
  [{ $replaceWith: { _id: '$_id', pos: '$pos', code: '$code', was: '$n' } }],
];

function byCommand(
  dice: Dice,
  { documents, indexes }: DrawnCollection,
  { basic }: ServerLimits,
  method: 'updateMany' | 'updateOne' | 'deleteMany',
  { filter = dice.pick(FILTERS), update = dice.pick(UPDATES), upsert = false }: Document = {},
): Scenario {
  const collation = !basic && dice.chance(0.2) ? CASE_BLIND : undefined;
  const canHint = !basic && indexes.some(({ name }) => name === 'pos');
  const hint = canHint && dice.chance(0.3) ? 'pos' : undefined;
  const isDelete = method === 'deleteMany';
  const command = encodeCommand({
    method,
    filter: asBson(filter),
    collation: collation && asBson(collation),
    hint: hint && asBson(hint),
    ...(!isDelete && { update: asBson(update), arrayFilters: [], upsert }),
  } as never);
  const statement = { q: filter, collation, hint };
  const isConverting = JSON.stringify(update).includes('$toDate');
  const rejected = isConverting && dice.chance(0.7) && dice.pick(documents);
  return {
    label: `${method} ${JSON.stringify({ ...statement, u: isDelete ? undefined : update })}`,
    prepare: async (db) =>
      rejected && db.collection('c').updateOne({ code: rejected.code }, { $set: { day: 'n/a' } }),
    run: ({ call, target }) => call('writes/run', { ...target, command, typed: 'c', expected: 0 }),
    bare: (db) =>
      bareCommand(
        db,
        isDelete
          ? { delete: 'c', deletes: [{ ...statement, limit: 0 }] }
          : {
              update: 'c',
              updates: [{ ...statement, u: update, multi: method === 'updateMany', upsert }],
            },
      ),
    reported: ({ modified, upserted }) => modified + upserted,
    exposed: update[0]?.$replaceWith ? 'within-batch-without-transactions' : undefined,
  };
}

/** Stored documents as they are, changed ones, and new ones, in no order. */
function mixedRecords(dice: Dice, { documents, fresh }: DrawnCollection) {
  const known = some(dice, documents, 0.8)
    .filter(({ blob }) => !blob)
    .map((document) =>
      dice.chance(0.5) ? document : { ...document, n: new BSON.Double(0.5), note: 'new' },
    );
  const incoming = Array.from({ length: 1 + (documents.length >> 2) }, fresh);
  return { incoming, records: dice.shuffled([...known, ...incoming]) };
}

function loading(
  dice: Dice,
  drawn: DrawnCollection,
  from: 'file' | 'collection',
  mode: string,
): Scenario {
  const { incoming, records } = mixedRecords(dice, drawn);
  const key = dice.pick(['_id', 'code']);
  // A repeated key ends a batch, so that even a small file takes several.
  if (from === 'file') records.splice(records.length >> 1, 0, records[0]);
  const options = { ...DEFAULT_LOAD, mode, key: [key], withStructure: false };
  return {
    label: `${from} with ${mode} by ${key}`,
    source: from === 'collection' ? records : undefined,
    incoming,
    async run({ call, target, chooseFile }) {
      if (from === 'collection') {
        const source = {
          ...target,
          collection: 'source',
          rows: { query: { filter: bytesFor({}) } },
        };
        return call('transfer/copy', { ...target, source, options });
      }
      const file = await chooseFile('records.bson', joined(records));
      return call('transfer/import', { ...target, file, choices: {}, options });
    },
    async bare(db) {
      const c = db.collection('c');
      for (const record of records) {
        const filter = { [key]: { $eq: record[key] } };
        const { _id, ...fields } = record;
        if (!(await c.findOne(filter, { projection: { _id: 1 } }))) await c.insertOne(record);
        else if (mode === 'replace') await c.replaceOne(filter, record);
        else if (mode === 'merge') {
          for (const [name, value] of Object.entries(fields))
            await c.updateOne(filter, { $set: { [name]: value } });
        }
      }
    },
    reported: ({ inserted, updated }) => inserted + updated,
  };
}

function piped(stage: Document, { incoming, records }: ReturnType<typeof mixedRecords>): Scenario {
  const stages = [{ $match: {} }, stage];
  return {
    label: JSON.stringify(stage),
    source: records,
    incoming,
    run: ({ call, target }) =>
      call('pipelines/write', {
        ...target,
        collection: 'source',
        stages: joined(stages),
        typedName: 'c',
        undo: 'required',
      }),
    bare: (db) => db.collection('source').aggregate(stages).toArray(),
  };
}

const altering = (
  label: string,
  name: string,
  input: Document,
  bare: Scenario['bare'],
): Scenario => ({
  label,
  isWholesale: true,
  run: ({ call, target }) => call(name, { ...target, ...input }),
  bare,
});

const scripted = (label: string, commands: Document[]): Scenario => ({
  label,
  run: ({ script }) => script(commands),
  async bare(db) {
    for (const command of commands) await bareCommand(db, command);
  },
});

const countSynced = ({ inserted, updated, deleted }: Document) => inserted + updated + deleted;

/** From an archive, `c` is made to match. From a database, its extra documents stay, and a collection is added. */
function restoring(dice: Dice, drawn: DrawnCollection, from: 'archive' | 'database'): Scenario {
  const { incoming, records } = mixedRecords(dice, drawn);
  const mode = from === 'archive' ? 'match' : dice.pick(['add', 'overwrite']);
  const index = { key: { tag: 1 }, name: 'tag' };
  const contents = from === 'archive' ? { c: records } : { added: incoming, c: records };
  async function archive() {
    const structure = {
      options: asBson(drawn.options),
      indexes: [drawn.indexes[0], index].map(asBson),
    };
    const dumped = [{ database: 'old', name: 'c', structure }] as never;
    return buffer(writeArchive(dumped, '6.0.5', () => Readable.from([records.map(bytesFor)])));
  }
  return {
    label: `restore from ${from} with ${mode}`,
    incoming,
    async prepare(db) {
      for (const [name, documents] of from === 'database' ? Object.entries(contents) : []) {
        await db.client.db('old').collection(name).deleteMany({});
        await db.client.db('old').collection(name).insertMany(documents);
      }
    },
    async run({ call, target, chooseFile }) {
      const place =
        from === 'archive'
          ? { file: await chooseFile('old.archive', await archive()) }
          : { connectionId: target.connectionId };
      const collections = Object.keys(contents);
      return call('restore/run', {
        ...target,
        from: { ...place, database: 'old' },
        collections,
        mode,
        confirmedDeletes: 10_000,
      });
    },
    async bare(db) {
      const c = db.collection('c');
      if (mode === 'match') {
        await c.deleteMany({});
        for (const { name } of drawn.indexes.slice(1)) await c.dropIndex(name);
        await db.command({ createIndexes: 'c', indexes: [index] });
      } else await db.collection('added').insertMany(incoming);
      for (const record of records) {
        if (!(await c.findOne({ code: record.code }))) await c.insertOne(record);
        else if (mode === 'overwrite') await c.replaceOne({ code: record.code }, record);
      }
    },
    reported: countSynced,
  };
}

const FILE_BYTES = Buffer.alloc(600_000, 'grid');

export const SCENARIOS: Record<string, Draw> = {
  save(dice, { documents }) {
    const original = documents.find(({ blob }) => blob) ?? dice.pick(documents);
    const { _id, code, blob, ...rest } = original;
    const edited = dice.pick([
      { ...original, code: 'edited' },
      { _id, code, ...rest },
      { _id, ...rest, code, added: [1.5] },
    ]);
    return {
      label: 'save',
      run: ({ call, target }) =>
        call('documents/save', {
          ...target,
          original: bytesFor(original),
          edited: bytesFor(edited),
        }),
      bare: (db) => db.collection('c').replaceOne({ code }, edited),
      reported: ({ status }) => Number(status === 'saved'),
    };
  },
  insert(dice, { documents, fresh }) {
    const incoming = Array.from({ length: 2 + dice.below(5) }, fresh);
    // A stored document is not ours, even when we insert the very same bytes.
    const all = dice.chance(0.5)
      ? incoming.toSpliced(
          1,
          0,
          documents.find(({ blob }) => !blob),
        )
      : incoming;
    return {
      label: `insert ${all.length}`,
      incoming,
      run: ({ call, target }) => call('documents/insert', { ...target, documents: joined(all) }),
      bare: (db) => db.collection('c').insertMany(all),
      reported: ({ inserted }) => inserted,
    };
  },
  'delete selected'(dice, { documents }) {
    const chosen = some(dice, documents, 0.6);
    return {
      label: `delete ${chosen.length}`,
      run: ({ call, target }) => call('documents/delete', { ...target, originals: joined(chosen) }),
      bare: (db) =>
        db.collection('c').deleteMany({ code: { $in: chosen.map(({ code }) => code) } }),
      reported: ({ outcomes }) => outcomes.filter((outcome) => outcome === 'deleted').length,
    };
  },
  'update many': (dice, drawn, limits) => byCommand(dice, drawn, limits, 'updateMany'),
  'shift a unique index': (dice, drawn, limits) => {
    drawn.indexes.splice(1, 1, { key: { pos: 1 }, name: 'pos', unique: true });
    return byCommand(dice, drawn, limits, 'updateMany', {
      filter: {},
      update: { $inc: { pos: -1 } },
    });
  },
  'pipeline update': (dice, drawn, limits) =>
    byCommand(dice, drawn, limits, 'updateMany', { update: dice.pick(PIPELINES) }),
  'update one': (dice, drawn, limits) => byCommand(dice, drawn, limits, 'updateOne'),
  upsert(dice, drawn, limits) {
    const { _id, code, pos } = drawn.fresh();
    const update = { $set: { pos }, $inc: { n: 1 } };
    return byCommand(dice, drawn, limits, 'updateOne', {
      filter: { _id, code },
      update,
      upsert: true,
    });
  },
  'delete many': (dice, drawn, limits) => byCommand(dice, drawn, limits, 'deleteMany'),
  'import all': (dice, drawn) => loading(dice, drawn, 'file', 'insert'),
  'import by key': (dice, drawn) =>
    loading(dice, drawn, 'file', dice.pick(['skip', 'replace', 'merge'])),
  copy: (dice, drawn) =>
    loading(dice, drawn, 'collection', dice.pick(['insert', 'skip', 'replace', 'merge'])),
  $merge(dice, drawn) {
    const whenMatched = dice.pick([
      'merge',
      'replace',
      'keepExisting',
      [{ $set: { n: '$$new.pos' } }],
    ]);
    const whenNotMatched =
      whenMatched === 'keepExisting' ? 'insert' : dice.pick(['insert', 'insert', 'discard']);
    // The key's index must have the collation of the pipeline, which is that of its source.
    delete drawn.options.collation;
    const stage = {
      $merge: { into: 'c', on: dice.pick(['_id', 'code']), whenMatched, whenNotMatched },
    };
    return {
      ...piped(stage, mixedRecords(dice, drawn)),
      reported: ({ inserted, updated }) => inserted + updated,
      exposed: 'within-batch',
    };
  },
  $out: (dice, drawn) => ({
    ...piped({ $out: 'c' }, mixedRecords(dice, drawn)),
    incoming: undefined,
    isWholesale: true,
    restoresReplaced: true,
    exposed: 'before-command',
  }),
  drop: () => ({
    ...altering('drop', 'collections/drop', { typed: 'c', undo: 'required' }, (db) =>
      db.dropCollection('c'),
    ),
    exposed: 'before-command',
  }),
  'drop database': (dice, drawn) => ({
    label: 'drop database',
    source: mixedRecords(dice, drawn).records,
    isWholesale: true,
    exposed: 'before-command',
    run: ({ call, target }) =>
      call('databases/drop', { ...target, typed: target.database, undo: 'required' }),
    bare: (db) => db.dropDatabase(),
  }),
  rename: () =>
    altering('rename', 'collections/rename', { to: 'renamed' }, (db) =>
      db.renameCollection('c', 'renamed'),
    ),
  'drop index': () =>
    altering('drop index', 'indexes/drop', { name: 'code' }, (db) =>
      db.collection('c').dropIndex('code'),
    ),
  validator() {
    const validator = { code: { $type: 'string' } };
    return altering(
      'validator',
      'validation/set',
      { validator: bytesFor(validator), level: 'moderate', action: 'warn' },
      (db) =>
        db.command({
          collMod: 'c',
          validator,
          validationLevel: 'moderate',
          validationAction: 'warn',
        }),
    );
  },
  'upload a file': () => ({
    label: 'upload a file',
    run: async ({ call, target, chooseFile }) =>
      call('gridfs/upload', {
        ...target,
        bucket: 'fs',
        file: await chooseFile('a.bin', FILE_BYTES),
      }),
  }),
  'delete a file': () => ({
    label: 'delete a file',
    prepare: (db) =>
      new Promise((done) =>
        new GridFSBucket(db)
          .openUploadStream('a', { id: 7 as never })
          .end(FILE_BYTES, () => done(undefined)),
      ),
    run: ({ call, target }) =>
      call('gridfs/delete', { ...target, bucket: 'fs', key: bytesFor({ _id: 7 }) }),
    bare: (db) => new GridFSBucket(db).delete(7 as never),
  }),
  'save cells'(dice, { documents }) {
    const originals = some(dice, documents, 0.5);
    const edited = originals.map((original, at) =>
      at % 3 === 2 ? original : { ...original, code: `edited ${at}`, ...(at % 2 && { added: at }) },
    );
    return {
      label: `save cells in ${originals.length}`,
      run: ({ call, target }) =>
        call('documents/save-many', {
          ...target,
          originals: joined(originals),
          edited: joined(edited),
        }),
      async bare(db) {
        for (const [at, { code }] of originals.entries())
          await db.collection('c').replaceOne({ code }, edited[at]);
      },
      reported: ({ outcomes }) => outcomes.filter(({ status }) => status === 'saved').length,
    };
  },
  'script of single writes'(dice, { documents, fresh }, { basic }) {
    const [first, second] = dice.shuffled(documents.filter(({ blob }) => !blob));
    const added = fresh();
    const one = ({ code }: Document, u: Document) => ({
      update: 'c',
      updates: [{ q: { code }, u }],
    });
    return {
      ...scripted('a script that comes back to its documents', [
        // The first write is previewed, and that of an update takes the longest.
        { insert: 'c', documents: [added] },
        one(first, { $inc: { n: 1 } }),
        { findAndModify: 'c', query: { code: first.code }, update: { $set: { zeta: 1 } } },
        one(added, { code: added.code, pos: added.pos, n: 1 }),
        { delete: 'c', deletes: [{ q: { code: second.code }, limit: 1 }] },
      ]),
      incoming: [added],
      // docs/servers.md states that FerretDB does not check and write a document in one step.
      exposed: basic ? 'before-delete' : undefined,
    };
  },
  'script of a migration'(dice, { documents }) {
    const updates = documents
      .slice(0, 6)
      .map(({ _id }, at) => ({ q: { _id }, u: { $set: { rank: at } } }));
    return {
      ...scripted('a script that changes documents between changes to their collection', [
        { dropIndexes: 'c', index: 'code' },
        { update: 'c', updates },
        {
          update: 'c',
          updates: [{ q: dice.pick(FILTERS), u: { $set: { code: 'same' } }, multi: true }],
        },
        { createIndexes: 'c', indexes: [{ key: { rank: 1 }, name: 'rank' }] },
      ]),
    };
  },
  restore: (dice, drawn) => restoring(dice, drawn, 'archive'),
  'copy a database': (dice, drawn) => restoring(dice, drawn, 'database'),
  sync(dice, drawn, { basic }) {
    const { incoming, records } = mixedRecords(dice, drawn);
    // Two documents swap a unique value, which no order of updates can do. FerretDB does not say
    // that such an update met a duplicate key, so there the two are only listed as refused.
    const [a, b] = records.filter((record) => !basic && !incoming.includes(record));
    const source = records.map((one) =>
      b && (one === a || one === b) ? { ...one, code: (one === a ? b : a).code } : one,
    );
    return {
      label: 'sync',
      swapped: b && [a, b],
      source,
      incoming,
      async run({ call, target }) {
        const sides = { left: { ...target, collection: 'source' }, right: target };
        const { id } = await call('compare/run', {
          ...sides,
          key: ['_id'],
          filter: bytesFor({}),
          ignored: [],
        });
        const all = { all: true, except: [] };
        const chosen = [{ pair: 0, different: all, left: all, right: all, structure: false }];
        return call('sync/run', { ...target, comparison: id, into: 'right', chosen });
      },
      async bare(db) {
        await db.collection('c').deleteMany({});
        await db.collection('c').insertMany(source);
      },
      reported: countSynced,
    };
  },
  'edit a view': () => ({
    ...altering(
      'edit a view',
      'views/change',
      { collection: 'view', viewOn: 'c', stages: bytesFor({ $skip: 1 }) },
      (db) => db.command({ collMod: 'view', viewOn: 'c', pipeline: [{ $skip: 1 }] }),
    ),
    prepare: (db) => db.createCollection('view', { viewOn: 'c', pipeline: [{ $limit: 2 }] }),
  }),
  // Its undo joins the documents of a large batch into a few statements.
  'count up': (dice, drawn, limits) =>
    byCommand(dice, drawn, limits, 'updateMany', { filter: {}, update: { $inc: { n: 1 } } }),
  'update to one value': (dice, drawn, limits) =>
    byCommand(dice, drawn, limits, 'updateMany', { filter: {}, update: { $set: { n: 7 } } }),
};

/** What a server with `basic` limits has no commands for. */
export const NOT_BASIC = ['pipeline update', '$merge', '$out', 'validator', 'edit a view'];
