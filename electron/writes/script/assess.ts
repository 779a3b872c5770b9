/** What the statements of an update or a delete would do. The user's server sees only reads. */
import { MongoServerError } from 'mongodb';
import { asDocument, decodeStored, doc, encode, getField } from '../../../core/bson';
import type { DocumentChange, UndoForecast } from '../../../core/contract';
import { DocentError, rethrowUnless } from '../../../core/errors';
import { NO_UNDO, toFindQuery, upserts } from '../../../core/writes';
import { describeRejection, isMissingRight } from '../../connections/errors';
import { stoppable } from '../../connections/sessions';
import { FROM_PRIMARY, findRaw } from '../../reads/raw';
import { insertsOrDeletes, planWrite } from '../bulk/plan';
import { copyForWindow, withIdFirst } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import { UndoForecaster } from '../forecast';
import { previewUpdate } from '../preview';
import type { AssessJob, WriteAssessment } from './operation';
import { isReplacement, type ScriptStatement } from './statements';

export const SAMPLE_SIZE = 8;
/** Each statement takes a query to count, and a preview takes longer still. */
const MOST = { counted: 2000, previewed: 3 };

interface StatementPlan extends UndoForecast {
  readonly matched: number;
  readonly sample: readonly Uint8Array[];
}

async function planOne(
  target: WriteTarget,
  { command, sort }: ScriptStatement,
  { signal }: AssessJob,
): Promise<StatementPlan> {
  const query = { ...toFindQuery(command), sort: sort && encode(sort), limit: 1 };
  const sample = await stoppable(target.collection.db.client, signal, (scope) =>
    findRaw(target.collection, query, { ...scope, ...FROM_PRIMARY }).toArray(),
  );
  return { matched: sample.length, sample };
}

function replaced(before: Uint8Array, replacement: ScriptStatement['command']): DocumentChange {
  const { fields = [] } = ('update' in replacement && asDocument(replacement.update)) || {};
  const id = doc({ _id: getField(decodeStored(before), '_id') }).fields;
  const hasId = fields.some(({ name }) => name === '_id');
  return {
    before,
    after: withIdFirst(encode({ type: 'document', fields: hasId ? fields : [...id, ...fields] }))
      .bytes,
  };
}

async function sampleChanges(
  target: WriteTarget,
  { command }: ScriptStatement,
  { sample }: StatementPlan,
  job: AssessJob,
): Promise<readonly DocumentChange[]> {
  if (command.method === 'deleteMany') return sample.map((before) => ({ before }));
  if (sample.length === 0 && !command.upsert) return [];
  if (isReplacement(command) && sample[0]) return [replaced(sample[0], command)];
  return (await previewUpdate(target.collection, command, job)).changes;
}

/** A failure here does not end the script. The real write reports it in the server's own words. */
export function noteFor(error: unknown): string {
  rethrowUnless(error, MongoServerError, DocentError);
  const { message, code } = describeRejection(error);
  return code === 'mongod-missing'
    ? 'The changes are not shown, since this computer has no mongod to work them out on.'
    : `${error instanceof MongoServerError ? 'The server is likely to refuse this' : 'The changes cannot be shown'}: ${message}`;
}

export interface StatementsAssessment extends WriteAssessment {
  readonly matched: number;
  /** The positions of the statements that would insert. */
  readonly upserting: readonly number[];
  readonly first?: DocumentChange;
}

export async function assessStatements(
  target: WriteTarget,
  statements: readonly ScriptStatement[],
  job: AssessJob,
): Promise<StatementsAssessment> {
  const { room, depth, signal } = job;
  const kind = statements[0]?.command.method === 'deleteMany' ? 'delete' : 'update';
  const forecaster = new UndoForecaster(
    target,
    room,
    kind,
    statements.some(({ command }) => insertsOrDeletes(command)),
  );
  const sample: DocumentChange[] = [];
  const notes = new Set<string>();
  const upserting: number[] = [];
  let matched = 0;
  let partialUndo: string | undefined;
  let first: DocumentChange | undefined;
  for (const [index, statement] of statements.entries()) {
    const { command, isMany } = statement;
    if (!isMany && (depth === 'undo' || index >= MOST.counted)) continue;
    try {
      const plan = await (isMany
        ? planWrite(target, command, room, signal)
        : planOne(target, statement, job));
      if (isMany) partialUndo ??= plan.partialUndo;
      else for (const document of plan.sample) forecaster.addStored(document);
      forecaster.noUndo ??= plan.noUndo;
      matched += plan.matched;
      first ??= plan.sample[0] && { before: plan.sample[0] };
      if (plan.matched === 0 && upserts(command)) upserting.push(index);
      if (depth === 'sample' && index < MOST.previewed)
        sample.push(...(await sampleChanges(target, statement, plan, job)));
    } catch (error) {
      if (isMissingRight(error)) forecaster.noUndo ??= NO_UNDO.unreadable;
      else notes.add(noteFor(error));
    }
  }
  // Asking for the user's rights takes a command, which a loop of single writes cannot afford.
  const forecast = depth === 'undo' ? { noUndo: forecaster.noUndo } : await forecaster.finish();
  if (upserting.length > 0)
    notes.add(
      `${upserting.length === 1 ? 'An upsert matches' : `${upserting.length} upserts match`} nothing, and will insert.`,
    );
  return {
    ...forecast,
    ...(partialUndo && { partialUndo }),
    matched,
    upserting,
    first: sample[0] ?? first,
    count: matched + upserting.length,
    isAtLeast: statements.length > MOST.counted,
    sample: sample.slice(0, SAMPLE_SIZE).map(copyForWindow),
    notes: [...notes].slice(0, MOST.previewed),
  };
}
