/**
 * Reads a change stream in short turns. Each opens a cursor at the last position and closes it again,
 * so a pause, a lost connection or a closed window leaves nothing behind on either side.
 */
import { type ClientSession, type Db, type Document, Long, MongoServerError } from 'mongodb';
import {
  concatDocuments,
  decodeRaw,
  decodeStored,
  doc,
  encode,
  getField,
  type RawValue,
  rawChildren,
  rawDocument,
  rawGet,
} from '../../../core/bson';
import type { ChangeBatch, RequestInput } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { changeMatchStage } from '../../../core/server/change-events';
import { SERVER_CODES } from '../../../core/server-codes';
import { toDriverDocument } from '../../connections/driver-values';
import { hasServerCode } from '../../connections/errors';
import { withoutServerLayers } from '../../connections/server-wording';
import { logged } from '../../storage/log';
import { bytesToDriver } from '../driver-options';
import { lacksDatabasePipelines, MONITORED, namingRight } from './needed-right';

type ChangeRequest = RequestInput<'server/changes'>;

const TURN_MS = 400;
const BATCH_SIZE = 2000;
const MOST_EVENTS = 100;
const LARGEST_EVENT_BYTES = 32 * 1024;
const HEADER_FIELDS = ['operationType', 'ns', 'documentKey', 'clusterTime', 'wallTime'];

const bytesIn = ({ bytes, start, end }: RawValue): Uint8Array => bytes.subarray(start, end);

/** A copy, so that the reply's buffer can be freed. */
function keepable(event: RawValue): Uint8Array {
  const bytes = bytesIn(event);
  if (bytes.length <= LARGEST_EVENT_BYTES) return new Uint8Array(bytes);
  const whole = decodeStored(bytes);
  return encode(
    doc({
      ...Object.fromEntries(HEADER_FIELDS.map((name) => [name, getField(whole, name)])),
      isTooLarge: true,
    }),
  );
}

function openingCommand(
  { collection, filter, position }: ChangeRequest,
  withOldVersions: boolean,
): Document {
  const narrowing = filter && decodeStored(filter);
  const isNarrowed = narrowing !== undefined && narrowing.fields.length > 0;
  const $changeStream = {
    startAfter: position && bytesToDriver(position.resumeToken),
    fullDocument: isNarrowed ? 'updateLookup' : undefined,
    fullDocumentBeforeChange: withOldVersions ? 'whenAvailable' : undefined,
  };
  const pipeline = [
    { $changeStream },
    ...(isNarrowed ? [toDriverDocument(changeMatchStage(narrowing))] : []),
  ];
  return { aggregate: collection ?? 1, pipeline, cursor: { batchSize: BATCH_SIZE } };
}

async function readTurn(
  db: Db,
  session: ClientSession,
  request: ChangeRequest,
  withOldVersions: boolean,
): Promise<ChangeBatch> {
  const options = { ...MONITORED, session, raw: true, ignoreUndefined: true };
  const collection = request.collection ?? '$cmd.aggregate';
  const deadline = Date.now() + TURN_MS;
  let events: Uint8Array[] = [];
  let count = 0;
  let resumeToken = request.position?.resumeToken;
  let id = 0n;
  try {
    for (
      let command = openingCommand(request, withOldVersions), isFirst = true;
      ;
      isFirst = false
    ) {
      const cursor = rawDocument((await db.command(command, options)).cursor);
      const [batch, rawId, after] = [
        isFirst ? 'firstBatch' : 'nextBatch',
        'id',
        'postBatchResumeToken',
      ].map((name) => rawGet(cursor, [name]));
      const arrived = batch ? rawChildren(batch) : [];
      const last = arrived.at(-1);
      const token = after ?? (last && rawGet(last, ['_id']));
      const decodedId = rawId && decodeRaw(rawId);
      id = decodedId?.type === 'int64' ? decodedId.value : 0n;
      resumeToken = token ? new Uint8Array(bytesIn(token)) : resumeToken;
      events = [...events, ...arrived.slice(-MOST_EVENTS).map(keepable)].slice(-MOST_EVENTS);
      count += arrived.length;
      const left = deadline - Date.now();
      // The first turn ends at once, so that the window can say that it is watching.
      if (id === 0n || left <= 0 || (!request.position && resumeToken)) break;
      command = {
        getMore: Long.fromBigInt(id),
        collection,
        batchSize: BATCH_SIZE,
        maxTimeMS: left,
      };
    }
  } finally {
    if (id !== 0n)
      await db
        .command({ killCursors: collection, cursors: [Long.fromBigInt(id)] }, options)
        .catch(logged('close a change stream'));
  }
  if (!resumeToken)
    throw new DocentError(
      'no-change-streams',
      "This server's change streams give no position to go on from.",
    );
  return { events: concatDocuments(events), count, position: { resumeToken, withOldVersions } };
}

function explainRefusal(error: unknown): never {
  if (
    hasServerCode(error, SERVER_CODES.ChangeStreamHistoryLost, SERVER_CODES.ChangeStreamFatalError)
  )
    throw new DocentError(
      'cursor-closed',
      'The server no longer has the changes since the last one shown.',
      'Start again to watch from now on.',
    );
  const isUnsupported =
    error instanceof MongoServerError &&
    (lacksDatabasePipelines(error) ||
      (/\$changeStream|change stream/i.test(error.message) &&
        /only supported|not (supported|implemented|allowed|enabled)|unrecognized/i.test(
          error.message,
        )));
  if (isUnsupported)
    throw new DocentError(
      'no-change-streams',
      'This server has no change streams here.',
      withoutServerLayers(error.message),
    );
  throw error;
}

export function readChanges(db: Db, request: ChangeRequest): Promise<ChangeBatch> {
  const { position, collection } = request;
  const read = (withOldVersions: boolean): Promise<ChangeBatch> =>
    db.client.withSession((session) => readTurn(db, session, request, withOldVersions));
  return read(position?.withOldVersions ?? true)
    .catch((error: unknown) => {
      // Servers before 6.0 do not know the option for old versions.
      if (position || !(error instanceof MongoServerError)) throw error;
      return read(false);
    })
    .catch(
      namingRight('changeStream', [db.databaseName, collection].filter(Boolean).join('.'), 'read'),
    )
    .catch(explainRefusal);
}
