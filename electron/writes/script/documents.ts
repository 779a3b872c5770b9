/** `insert`, `update`, `delete` and `findAndModify`, made by the engine and answered as a server would. */
import { type Document, MongoServerError } from 'mongodb';
import { type BsonDocument, encode } from '../../../core/bson';
import { DescribedError, errorMessage } from '../../../core/errors';
import { findRetypedNumbers } from '../../../core/scripts/retyped';
import { SERVER_CODES } from '../../../core/server-codes';
import { encodeCommand } from '../../../core/writes';
import { describeError, isMissingRight } from '../../connections/errors';
import { writeAllBatches } from '../bulk/run';
import { applyChanges } from '../engine/apply';
import { isClearRefusal } from '../engine/failures';
import { copyForWindow, encodedId, sameBytes, withIdFirst } from '../engine/identity';
import { EncodedValue, type RawPart, serialize } from '../engine/raw-bson';
import type { WriteTarget } from '../engine/target';
import { UndoForecaster } from '../forecast';
import { assessStatements, SAMPLE_SIZE } from './assess';
import { leadingUpdatesById, updateById } from './by-id';
import {
  type CommandContext,
  encodeReply,
  type OperationJob,
  refusalFields,
  type ScriptOperation,
  serverRefusal,
  UnrecordableCommand,
  type WriteAssessment,
} from './operation';
import { readAheadFor } from './read-ahead';
import { type SingleResult, writeOne } from './single';
import {
  isReplacement,
  readDelete,
  readFindAndModify,
  readUpdate,
  type ScriptStatement,
} from './statements';

function onDocuments(
  verb: string,
  { db, command, targets }: CommandContext,
): Pick<ScriptOperation, 'verb' | 'database' | 'collection' | 'keepsStructure'> & {
  open(): Promise<WriteTarget>;
} {
  const collection = command.subject;
  return {
    verb,
    database: db.databaseName,
    collection,
    keepsStructure: true,
    async open(): Promise<WriteTarget> {
      const target = await targets.get(db, collection);
      if (target.description.kind !== 'view') return target;
      throw serverRefusal(
        'CommandNotSupportedOnView',
        `Namespace ${target.collection.namespace} is a view, not a collection`,
      );
    },
  };
}

function writeError(index: number, error: unknown): RawPart {
  const {
    code = SERVER_CODES.BadValue,
    errmsg = errorMessage(error),
    ...details
  } = error instanceof MongoServerError ? refusalFields(error) : ({} as Document);
  const { ok, codeName, index: ownIndex, operationTime, $clusterTime, ...said } = details;
  // The statement went out as a findAndModify or followed a find, which the message would give away.
  const message = errmsg.replace(/^Plan executor error during findAndModify :: caused by :: /, '');
  return EncodedValue.document(encodeReply({ index, code, ...said, errmsg: message }));
}

const unlessEmpty = (list: RawPart[]): RawPart[] | undefined =>
  list.length > 0 ? list : undefined;

let lastStamp = { seconds: 0, increment: 0 };

/** A server gives a new document's empty top-level timestamps the time, and the engine does not. */
function stamped(document: BsonDocument): BsonDocument {
  const fields = document.fields.map(({ name, value }) => {
    if (name === '_id' || value.type !== 'timestamp' || value.seconds > 0 || value.increment > 0)
      return { name, value };
    const seconds = Math.floor(Date.now() / 1000);
    lastStamp = { seconds, increment: seconds === lastStamp.seconds ? lastStamp.increment + 1 : 1 };
    return { name, value: { ...value, ...lastStamp } };
  });
  return { ...document, fields };
}

export function insertOperation(context: CommandContext): ScriptOperation {
  const { command } = context;
  command.expectOptions('documents', 'ordered', 'bypassDocumentValidation');
  const { open, ...about } = onDocuments('Insert', context);
  const ordered = command.flag('ordered') ?? true;
  const changes = command.list('documents').map((document) => {
    const { bytes, generatedId } = withIdFirst(encode(stamped(document)));
    return { kind: 'insert', after: bytes, generatedId } as const;
  });
  return {
    ...about,
    async assess({ room, depth }): Promise<WriteAssessment> {
      const forecaster = new UndoForecaster(await open(), room, 'insert');
      for (const { after } of changes) forecaster.addBytes(after.length);
      if (depth === 'undo') return { noUndo: forecaster.noUndo };
      return {
        ...(await forecaster.finish()),
        count: changes.length,
        sample: changes.slice(0, SAMPLE_SIZE).map(copyForWindow),
        reply: serialize({ n: changes.length, ok: 1 }),
      };
    },
    async run({ write }): Promise<Uint8Array> {
      const { results, error } = await applyChanges(write, await open(), changes, { ordered });
      if (error) throw error;
      const errors = results.flatMap((result, index) =>
        result.status === 'rejected' ? [writeError(index, result.error)] : [],
      );
      const n = results.filter(({ status }) => status === 'written').length;
      return serialize({ n, writeErrors: unlessEmpty(errors), ok: 1 });
    },
  };
}

interface StatementResult extends SingleResult {
  readonly matched: number;
  readonly modified: number;
  readonly upsertedId?: EncodedValue;
}

async function runStatement(
  job: OperationJob,
  target: WriteTarget,
  statement: ScriptStatement,
): Promise<StatementResult> {
  const { write, confirmed } = job;
  const { command, isMany } = statement;
  const replaces = isReplacement(command);
  // An undo uses the command to tell this write's changes from another client's.
  write.inScript = { ...write.inScript, command: replaces ? undefined : encodeCommand(command) };
  if (isMany) readAheadFor(target).forget();
  const progress = (done: number): void => job.progress({ done });
  const outcome = isMany
    ? await writeAllBatches({ write, target, command, confirmed, progress })
    : undefined;
  const change = outcome ? outcome.change : await writeOne(write, target, statement);
  const { before, after } = change ?? {};
  if (replaces && before && after && findRetypedNumbers(before, after).length > 0) job.onRetyped();
  return {
    ...change,
    matched: outcome?.matched ?? (before ? 1 : 0),
    modified: outcome?.modified ?? (before && !sameBytes(before, after) ? 1 : 0),
    upsertedId: after && !before ? encodedId(after) : undefined,
  };
}

/** After a group that got no further than this, reading ahead for the next would not pay. */
const SHORT_GROUP = 10;

/** A whole group's failure belongs to no statement, and some of the group may have been made. */
function endsScript(error: unknown): never {
  throw error instanceof MongoServerError ? new DescribedError(describeError(error)) : error;
}

function statementsOperation(
  context: CommandContext,
  verb: string,
  statements: readonly ScriptStatement[],
): ScriptOperation {
  if (statements.length === 0) throw new UnrecordableCommand('This command has no statements.');
  const { open, ...about } = onDocuments(verb, context);
  const ordered = context.command.flag('ordered') ?? true;
  const reply = (
    matched: number,
    modified: number,
    upserted: RawPart[],
    errors: RawPart[],
  ): Uint8Array =>
    serialize({
      n: matched + upserted.length,
      upserted: unlessEmpty(upserted),
      writeErrors: unlessEmpty(errors),
      nModified: verb === 'Delete' ? undefined : modified,
      ok: 1,
    });
  return {
    ...about,
    async assess(job): Promise<WriteAssessment> {
      const assessed = await assessStatements(await open(), statements, job);
      if (job.depth === 'undo') return assessed;
      const { matched, upserting, first, ...assessment } = assessed;
      return {
        ...assessment,
        reply: reply(
          matched,
          matched,
          upserting.map((index) => ({ index, _id: null })),
          [],
        ),
      };
    },
    async run(job): Promise<Uint8Array> {
      const target = await open();
      // The count that the user saw is that of all the statements, as they matched before the first.
      const each = statements.length === 1 ? job : { ...job, confirmed: undefined };
      const total = { matched: 0, modified: 0 };
      const upserted: RawPart[] = [];
      const errors: RawPart[] = [];
      // Statements before this one are made one at a time, since writing them together has failed.
      let groupsFrom = 0;
      for (let index = 0; index < statements.length; index++) {
        const group = index < groupsFrom ? [] : leadingUpdatesById(target, statements, index);
        try {
          if (group.length > 1) {
            readAheadFor(target).forget();
            const { made, matched, modified, rejection } = await updateById(
              job.write,
              target,
              group,
            ).catch(endsScript);
            total.matched += matched;
            total.modified += modified;
            if (made < group.length) groupsFrom = index + (made < SHORT_GROUP ? group.length : 0);
            index += made;
            if (rejection) throw rejection;
          }
          // A group that was made to its end is followed by one statement on its own, which is harmless.
          const statement = statements[index];
          if (!statement) break;
          const { matched, modified, upsertedId } = await runStatement(each, target, statement);
          total.matched += matched;
          total.modified += modified;
          if (upsertedId) upserted.push({ index, _id: upsertedId });
        } catch (error) {
          const isOfStatement =
            error instanceof MongoServerError && isClearRefusal(error) && !isMissingRight(error);
          if (!isOfStatement || job.write.hasUnknown) throw error;
          errors.push(writeError(index, error));
          if (ordered) break;
        }
      }
      return reply(total.matched, total.modified, upserted, errors);
    },
  };
}

export function updateOperation(context: CommandContext): ScriptOperation {
  context.command.expectOptions('updates', 'ordered', 'bypassDocumentValidation');
  const statements = context.command.list('updates').map(readUpdate);
  const verb = statements.every(({ command }) => isReplacement(command)) ? 'Replace' : 'Update';
  return statementsOperation(context, verb, statements);
}

export function deleteOperation(context: CommandContext): ScriptOperation {
  context.command.expectOptions('deletes', 'ordered');
  return statementsOperation(context, 'Delete', context.command.list('deletes').map(readDelete));
}

export function findAndModifyOperation(context: CommandContext): ScriptOperation {
  const statement = readFindAndModify(context.command);
  const removes = statement.command.method === 'deleteMany';
  const { open, ...about } = onDocuments(
    removes ? 'Delete' : isReplacement(statement.command) ? 'Replace' : 'Update',
    context,
  );
  const reply = ({ matched, upsertedId, value }: Omit<StatementResult, 'modified'>): Uint8Array =>
    serialize({
      lastErrorObject: {
        n: upsertedId ? 1 : matched,
        updatedExisting: removes ? undefined : matched > 0,
        upserted: upsertedId,
      },
      value: value ? EncodedValue.document(value) : null,
      ok: 1,
    });
  return {
    ...about,
    async assess(job): Promise<WriteAssessment> {
      const { matched, upserting, first, ...assessment } = await assessStatements(
        await open(),
        [statement],
        job,
      );
      const value = (statement.returnsNew ? first?.after : undefined) ?? first?.before;
      return { ...assessment, reply: reply({ matched, value }) };
    },
    run: async (job) => reply(await runStatement(job, await open(), statement)),
  };
}
