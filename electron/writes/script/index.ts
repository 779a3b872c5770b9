/** Turns a command that a script sent into a write of the engine. */
import { type Db, MongoWriteConcernError } from 'mongodb';
import {
  asDocument,
  asString,
  type BsonDocument,
  decodeStored,
  encode,
  getField,
  setAt,
} from '../../../core/bson';
import { errorMessage, rethrowUnless } from '../../../core/errors';
import { commandName } from '../../../core/scripts/commands';
import { endWritesOfSession } from '../../connections/sessions';
import { ownWriteConcern } from '../bulk/statement';
import { isUnknownOutcome, unknownOutcome } from '../engine/failures';
import { sendCommand } from '../engine/send';
import type { Write } from '../engine/write';
import { asFields } from '../structure/alter';
import {
  deleteOperation,
  findAndModifyOperation,
  insertOperation,
  updateOperation,
} from './documents';
import {
  type CommandContext,
  CommandFields,
  encodeReply,
  type OperationJob,
  type ScriptOperation,
  type ScriptTargets,
  UnrecordableCommand,
} from './operation';
import { aggregateOperation, mapReduceOperation } from './pipelines';
import {
  beginPart,
  collModOperation,
  createIndexesOperation,
  createOperation,
  dropIndexesOperation,
  dropOperation,
  renameOperation,
} from './structure';

/** The commands that can be undone. */
const OPERATIONS = new Map<string, (context: CommandContext) => ScriptOperation>([
  ['insert', insertOperation],
  ['update', updateOperation],
  ['delete', deleteOperation],
  ['findAndModify', findAndModifyOperation],
  ['findandmodify', findAndModifyOperation],
  ['aggregate', aggregateOperation],
  ['mapReduce', mapReduceOperation],
  ['mapreduce', mapReduceOperation],
  ['create', createOperation],
  ['createIndexes', createIndexesOperation],
  ['dropIndexes', dropIndexesOperation],
  ['collMod', collModOperation],
  ['renameCollection', renameOperation],
  ['drop', dropOperation],
  ['dropDatabase', (context) => dropOperation(context, true)],
]);

/** These pass their `maxTimeMS` on to the server. The engine's own commands have no time limit. */
const TIMED = /^(aggregate|map[rR]educe|create|createIndexes)$/;

export interface ScriptWrite extends Omit<ScriptOperation, 'run'> {
  /** It has a `maxTimeMS`, which is lost if the write is recorded. */
  readonly losesTimeLimit: boolean;
  /** Without `isRecorded`, the command goes to the server as the script wrote it. */
  run(job: OperationJob, isRecorded: boolean): Promise<Uint8Array>;
}

/** It waits for the server's answer even after Stop, since leaving would hide whether it was done. */
async function sendBare(write: Write, db: Db, command: BsonDocument): Promise<Uint8Array> {
  const { reply, error } = await write.inSession(db, (session) =>
    sendCommand(write, db, asFields(command), { session, exact: true }).then(
      (sent) => ({ reply: sent, error: undefined }),
      async (cause: unknown) => {
        if (!isUnknownOutcome(cause)) return { reply: undefined, error: cause };
        await endWritesOfSession(db.client, session);
        return { reply: undefined, error: write.signal.aborted ? cause : unknownOutcome(cause) };
      },
    ),
  );
  if (!reply) throw error;
  return encodeReply(reply);
}

/** It may remove the originals of what the run has copied, and the undo has to warn of that. */
async function noteUnrecorded(
  write: Write,
  { database, collection: name = '' }: Pick<ScriptOperation, 'database' | 'collection'>,
): Promise<void> {
  const collection = { database, name, shardKey: [] };
  await write.intend({ collection, isUnrecorded: true, changes: [] });
}

function readOperation(
  context: CommandContext,
): Omit<ScriptOperation, 'run'> & Partial<ScriptOperation> {
  const { document } = context.command;
  const name = commandName(document);
  let noUndo = `Docent has no way to take back ${name}.`;
  try {
    const operation = OPERATIONS.get(name)?.(context);
    if (operation) return operation;
  } catch (error) {
    rethrowUnless(error, UnrecordableCommand);
    noUndo = errorMessage(error);
  }
  const collection =
    OPERATIONS.has(name) && name !== 'renameCollection'
      ? asString(document.fields[0]?.value)
      : undefined;
  return {
    verb: `Run ${name} on`,
    database: context.db.databaseName,
    collection,
    assess: async () => ({ noUndo }),
  };
}

export function readScriptWrite(
  db: Db,
  command: BsonDocument,
  targets: ScriptTargets,
): ScriptWrite {
  const operation = readOperation({ db, command: new CommandFields(command), targets });
  return {
    ...operation,
    losesTimeLimit:
      getField(command, 'maxTimeMS') !== undefined && !TIMED.test(commandName(command)),
    async run(job, isRecorded): Promise<Uint8Array> {
      const { write } = job;
      const bypass = getField(command, 'bypassDocumentValidation');
      write.writeConcernError = undefined;
      write.commandWriteConcern = ownWriteConcern({
        writeConcern: asDocument(getField(command, 'writeConcern')),
      });
      write.bypassesValidation = bypass !== undefined && 'value' in bypass && Boolean(bypass.value);
      const standsAlone = !operation.keepsStructure || !isRecorded;
      if (standsAlone || !write.inScript) beginPart(write);
      try {
        if (!isRecorded) await noteUnrecorded(write, operation);
        const reply = await (isRecorded && operation.run
          ? operation.run(job)
          : sendBare(write, db, command));
        const unmet: unknown = write.writeConcernError;
        if (!(unmet instanceof MongoWriteConcernError)) return reply;
        const writeConcernError = decodeStored(encodeReply(unmet.result.writeConcernError));
        return encode(setAt(decodeStored(reply), ['writeConcernError'], writeConcernError));
      } finally {
        if (standsAlone) {
          beginPart(write);
          targets.clear();
        }
      }
    },
  };
}
