/** Makes many updates of one document each with a few commands, as a `bulkWrite` or a loop sends them. */
import type { ClientSession } from 'mongodb';
import { doc, encode } from '../../../core/bson';
import type { UpdateCommand } from '../../../core/update/command';
import { encodeCommand, touchedFields } from '../../../core/writes';
import { logged } from '../../storage/log';
import { commandParts, refuseUnsafePipeline } from '../bulk/statement';
import { applyComputed, type ComputedReply } from '../engine/computed';
import { identify, type RawDocuments, StoredDocuments, sameBytes } from '../engine/identity';
import { EncodedValue, serialize } from '../engine/raw-bson';
import { type StatementsReply, sendStatements } from '../engine/send';
import type { WriteTarget } from '../engine/target';
import { runTransaction } from '../engine/transaction';
import type { Write } from '../engine/write';
import { isReplacement, onlyId, type ScriptStatement } from './statements';

const MOST = { statements: 500, bytes: 4 * 1024 * 1024 };

interface KeyedUpdate {
  readonly command: UpdateCommand;
  readonly key: Uint8Array;
}

export interface GroupResult {
  /** How many of the statements were made. */
  readonly made: number;
  readonly matched: number;
  readonly modified: number;
  /** The server's reason for rejecting the statement after those. */
  readonly rejection?: unknown;
}

/** The statements from `start` on that each name another document by its `_id`. */
export function leadingUpdatesById(
  target: WriteTarget,
  statements: readonly ScriptStatement[],
  start: number,
): KeyedUpdate[] {
  const isLast = start === statements.length - 1;
  if (isLast || target.mayBeSharded || !target.capabilities.expressions) return [];
  const group: KeyedUpdate[] = [];
  const met = new Set<string>();
  for (const { command, isMany } of statements.slice(start, start + MOST.statements)) {
    const _id = onlyId(command);
    // An undo tells another client's change from ours by the fields that the update can touch.
    if (
      !_id ||
      isMany ||
      command.method === 'deleteMany' ||
      isReplacement(command) ||
      !touchedFields(command)
    )
      break;
    const key = encode(doc({ _id }));
    if (met.has(identify(key, []))) break;
    met.add(identify(key, []));
    group.push({ command, key });
  }
  return group;
}

/** The stored documents of the first updates, up to one that has none. */
async function readLeading(
  target: WriteTarget,
  group: readonly KeyedUpdate[],
  session: ClientSession,
): Promise<RawDocuments> {
  const stored = await StoredDocuments.read(
    target,
    group.map(({ key }) => key),
    { session },
  );
  const found: Uint8Array[] = [];
  let room = MOST.bytes;
  for (const { key, command } of group) {
    const document = stored.get(key);
    if (!document || room < 0) break;
    refuseUnsafePipeline(command, [document]);
    found.push(document);
    room -= document.length;
  }
  return found;
}

function send(
  write: Write,
  target: WriteTarget,
  group: readonly KeyedUpdate[],
  session: ClientSession,
): Promise<StatementsReply> {
  const statements = group.map(({ command }) =>
    serialize({ q: EncodedValue.value(command.filter), ...commandParts(command, false) }),
  );
  return sendStatements(write, target, 'update', statements, { session, ordered: true });
}

const NOTHING: GroupResult = { made: 0, matched: 0, modified: 0 };

async function updateInTransaction(
  write: Write,
  target: WriteTarget,
  group: readonly KeyedUpdate[],
): Promise<GroupResult> {
  let result = NOTHING;
  let isRejected = false;
  const { fate, error, retry } = await runTransaction(write, target, undefined, async (session) => {
    const documents = await readLeading(target, group, session);
    if (documents.length === 0) return [];
    const { affected, modified, rejections } = await send(
      write,
      target,
      group.slice(0, documents.length),
      session,
    );
    isRejected = rejections.size > 0;
    for (const rejection of rejections.values()) throw rejection;
    const stored = await StoredDocuments.read(target, documents, { session });
    result = { made: documents.length, matched: affected, modified };
    return documents.flatMap((before) => {
      const after = stored.get(before) ?? before;
      return sameBytes(before, after) ? [] : [{ kind: 'update', before, after } as const];
    });
  });
  if (!error && fate === 'written') return result;
  if (!retry && !isRejected) throw error;
  logged('write updates in a transaction')(error);
  return NOTHING;
}

/** Where it makes none, the caller makes the updates one at a time. */
export async function updateById(
  write: Write,
  target: WriteTarget,
  group: readonly KeyedUpdate[],
): Promise<GroupResult> {
  if (target.takesTransactions) return updateInTransaction(write, target, group);
  return write.inSession(target.collection.db, async (session) => {
    const documents = await readLeading(target, group, session);
    const due = group.slice(0, documents.length);
    let result = NOTHING;
    if (due.length === 0) return result;
    const { error } = await applyComputed(write, target, {
      changes: documents.map((before) => ({ kind: 'update', before })),
      commands: due.map(({ command }) => encodeCommand(command)),
      source: 'command',
      session,
      async send(): Promise<ComputedReply> {
        const { affected, modified, rejections } = await send(write, target, due, session);
        const [[made, rejection] = [due.length]] = rejections;
        result = { made, matched: affected, modified, rejection };
        return { mostChanged: modified };
      },
    });
    if (error) throw error;
    return result;
  });
}
