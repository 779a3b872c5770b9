/** A script's commands that create, drop, rename or alter collections and indexes. */
import type { Document } from 'mongodb';
import {
  asItems,
  asString,
  type BsonDocument,
  doc,
  encode,
  getField,
  valuesEqual,
} from '../../../core/bson';
import { printValue } from '../../../core/syntax';
import { NO_UNDO } from '../../../core/writes';
import { describeCollection, listIndexSpecifications } from '../../reads/description';
import { indexName } from '../../reads/indexes';
import { runAction } from '../engine/action';
import { isClearRefusal } from '../engine/failures';
import { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import {
  asFields,
  collectionExists,
  dropIndex,
  renameCollection,
  setValidation,
  validationIn,
} from '../structure/alter';
import { type DropScope, drop, planDrop } from '../structure/drop';
import { buildIndexes } from '../structure/indexes';
import {
  type AssessJob,
  type CommandContext,
  CommandFields,
  encodeReply,
  type OperationJob,
  type ScriptOperation,
  serverRefusal,
  UnrecordableCommand,
  type WriteAssessment,
} from './operation';

/** For a change that is recorded from what a listing of the collection shows. */
function altering(
  verb: string,
  { db, command, targets }: CommandContext,
  alter: (target: WriteTarget, job: OperationJob) => Promise<Document>,
  partialUndo?: string,
): ScriptOperation {
  const collection = command.subject;
  return {
    verb,
    database: db.databaseName,
    collection,
    async assess({ room }): Promise<WriteAssessment> {
      if (room === undefined) return { noUndo: NO_UNDO.off };
      const { description } = await targets.get(db, collection);
      return {
        noUndo: description.kind === 'hidden' ? NO_UNDO.unreadable : undefined,
        partialUndo,
      };
    },
    run: async (job) =>
      encodeReply(await alter(await WriteTarget.open(db.collection(collection)), job)),
  };
}

async function assessDrop(scope: DropScope, { room }: AssessJob): Promise<WriteAssessment> {
  const { documents, collections, noUndo, partialUndo } = await planDrop(scope, room);
  const notes =
    scope.name === undefined
      ? [`It has ${collections} ${collections === 1 ? 'collection' : 'collections'}.`]
      : [];
  return { count: documents, noUndo, partialUndo, notes };
}

export function dropOperation(
  { db, command }: CommandContext,
  isDatabase = false,
): ScriptOperation {
  command.expectOptions();
  const scope = { db, name: isDatabase ? undefined : command.subject };
  return {
    verb: 'Drop',
    database: db.databaseName,
    collection: scope.name,
    assess: (job) => assessDrop(scope, job),
    async run({ write, progress }): Promise<Uint8Array> {
      const reply = await drop(write, scope, progress);
      if (!reply) throw serverRefusal('NamespaceNotFound', 'ns not found');
      return encodeReply(reply);
    },
  };
}

export function createOperation(context: CommandContext): ScriptOperation {
  const { db, command } = context;
  if (command.value('encryptedFields')) throw new UnrecordableCommand(NO_UNDO.encrypted);
  return altering('Create', context, async ({ collection, description }, { write }) => {
    const reply = await runAction(write, {
      intents: [],
      db,
      command: asFields(command.document),
      hasHappened: async () =>
        description.kind === 'missing' && (await collectionExists(collection)),
    });
    if (description.kind === 'missing')
      await (await WriteTarget.open(collection)).recordCreation(write);
    return reply;
  });
}

const TTL_WARNING =
  'This index makes the server delete documents as they expire. Undo drops the index, but cannot bring them back.';

export function createIndexesOperation(context: CommandContext): ScriptOperation {
  const { command } = context;
  command.expectOptions('indexes', 'commitQuorum');
  const wanted = command.list('indexes').map((index) => {
    const name = indexName(index);
    if (!name) throw new UnrecordableCommand('Docent cannot record an index that has no name.');
    return {
      type: 'create-index',
      name,
      key: encode(new CommandFields(index).required('key')),
    } as const;
  });
  const expires = command.list('indexes').some((index) => getField(index, 'expireAfterSeconds'));
  const { createIndexes, ...fields } = asFields(command.document);
  return altering(
    'Create an index on',
    context,
    async (target, { write, progress }) => {
      await target.createIfMissing(write);
      const existing = (await listIndexSpecifications(target.collection))?.map(indexName);
      const fresh = wanted.filter(({ name }) => existing && !existing.includes(name));
      const conclusions: Awaited<ReturnType<Write['intend']>>[] = [];
      for (const action of fresh)
        conclusions.push(await write.intend({ collection: target.recorded, action, changes: [] }));
      const conclude = async (fate: 'written' | 'unwritten'): Promise<void> => {
        for (const one of conclusions) await one([{ fate }]);
      };
      // The server builds them together, so Stop has to drop only one.
      const reply = await buildIndexes(target.collection, fields, fresh[0]?.name, {
        signal: write.signal,
        progress,
      }).catch(async (error: unknown) => {
        if (isClearRefusal(error) || write.signal.aborted) await conclude('unwritten');
        throw error;
      });
      await conclude('written');
      return reply;
    },
    expires ? TTL_WARNING : undefined,
  );
}

export function dropIndexesOperation(context: CommandContext): ScriptOperation {
  const { command } = context;
  command.expectOptions('index');
  const chosen = command.value('index');
  if (!chosen) throw new UnrecordableCommand('This command names no index.');
  return altering('Drop an index of', context, async (target, { write }) => {
    const existing = (await listIndexSpecifications(target.collection)) ?? [];
    const nameFor = (key: BsonDocument): string | undefined => {
      const [only, another] = existing.filter((index) => valuesEqual(getField(index, 'key'), key));
      return only && !another ? indexName(only) : undefined;
    };
    const names =
      chosen.type === 'array'
        ? asItems(chosen).map(asString)
        : [chosen.type === 'document' ? nameFor(chosen) : asString(chosen)];
    const known = names.filter((name) => name !== undefined);
    // The server drops all of a list or none.
    const isListed =
      chosen.type !== 'array' ||
      known.every((name) => existing.some((index) => indexName(index) === name));
    if (known.length < names.length || !isListed) {
      throw serverRefusal(
        'IndexNotFound',
        `can't find exactly one index for ${printValue(chosen, 'shell', { indent: 0 })}`,
      );
    }
    let first: Document | undefined;
    for (const name of known) {
      const reply = await dropIndex(write, target, name);
      first ??= reply;
    }
    return first ?? { ok: 1 };
  });
}

export function collModOperation(context: CommandContext): ScriptOperation {
  const { command } = context;
  command.expectOptions('validator', 'validationLevel', 'validationAction');
  return altering('Change the validator of', context, (target, { write }) => {
    const merged = validationIn(target.description.options).fields.map(({ name, value }) => [
      name,
      command.value(name) ?? value,
    ]);
    return setValidation(write, target, doc(Object.fromEntries(merged)));
  });
}

/** What follows is undone by itself, before what came earlier. */
export function beginPart(write: Write): void {
  write.inScript = { part: (write.inScript?.part ?? 0) + 1 };
}

/** The two ends of a `renameCollection`. Undefined if it does not name both. */
export function readRenameEnds(
  command: BsonDocument,
): Record<'from' | 'to', { database: string; collection: string }> | undefined {
  const [from, to] = ['renameCollection', 'to'].map((field) => {
    const [, database, collection] =
      /^([^.]+)\.(.+)$/s.exec(asString(getField(command, field)) ?? '') ?? [];
    return database && collection ? { database, collection } : undefined;
  });
  return from && to && { from, to };
}

export function renameOperation({ db: admin, command }: CommandContext): ScriptOperation {
  command.expectOptions('to', 'dropTarget');
  const ends = readRenameEnds(command.document);
  if (admin.databaseName !== 'admin' || !ends || ends.from.database !== ends.to.database) {
    throw new UnrecordableCommand('Docent records a rename only within one database.');
  }
  const { database, collection: name } = ends.from;
  const to = ends.to.collection;
  const db = admin.client.db(database);
  const dropsTarget = command.flag('dropTarget');
  // The other collection is dropped only where the rename can then be expected to work.
  const replacesOther = async (): Promise<boolean> =>
    dropsTarget === true &&
    name !== to &&
    (await Promise.all([name, to].map((one) => describeCollection(db.collection(one))))).every(
      ({ kind }) => kind === 'plain' || kind === 'capped',
    );
  return {
    verb: 'Rename',
    database,
    collection: name,
    async assess(job): Promise<WriteAssessment> {
      if ((await describeCollection(db.collection(name))).kind === 'hidden')
        return { noUndo: NO_UNDO.unreadable };
      if (!(await replacesOther()))
        return { noUndo: job.room === undefined ? NO_UNDO.off : undefined };
      const { count, ...forecast } = await assessDrop({ db, name: to }, job);
      return {
        ...forecast,
        notes: [`It replaces ${to}, which has ${count} ${count === 1 ? 'document' : 'documents'}.`],
      };
    },
    async run({ write, progress }): Promise<Uint8Array> {
      if (await replacesOther()) {
        await drop(write, { db, name: to }, progress);
        beginPart(write);
      }
      return encodeReply(
        await renameCollection(write, await WriteTarget.open(db.collection(name)), to),
      );
    },
  };
}
