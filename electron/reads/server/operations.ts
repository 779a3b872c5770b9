import type { MongoClient } from 'mongodb';
import {
  asDocument,
  asString,
  type BsonDocument,
  decodeStored,
  documentFromFields,
  getAt,
  getField,
} from '../../../core/bson';
import type { RequestOutput, RunningOperation } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { numberIn } from '../../../core/filter/codecs';
import { printDocument } from '../../../core/syntax';
import { isMissingRight } from '../../connections/errors';
import { readCursor } from '../raw';
import { lacksDatabasePipelines, MONITORED } from './needed-right';

const MOST_OPERATIONS = 1000;
const LONGEST_COMMAND = 4000;
const OWN_COMMENT = 'Docent lists the running operations';
/** What drivers add to every command, and what could hold a secret. */
const LEFT_OUT = /^(lsid|\$clusterTime|\$readPreference|\$db|pwd|payload|speculativeAuthenticate)$/;

function readOperation(entry: BsonDocument): RunningOperation[] {
  const text = (...path: (string | number)[]): string => asString(getAt(entry, path)) ?? '';
  const isSet = (name: string): boolean => {
    const value = getField(entry, name);
    return value?.type === 'boolean' && value.value;
  };
  const opid = numberIn(getField(entry, 'opid')) ?? text('opid');
  if (opid === '' || text('command', 'comment') === OWN_COMMENT) return [];
  const command = asDocument(
    getAt(entry, ['cursor', 'originatingCommand']) ?? getField(entry, 'command'),
  );
  const fields = command?.fields.filter(({ name }) => !LEFT_OUT.test(name)) ?? [];
  const name = fields[0]?.name ?? '';
  const address = text('client') || text('client_s');
  const namespace = text('ns');
  const micros =
    numberIn(getField(entry, 'microsecs_running')) ??
    (numberIn(getField(entry, 'secs_running')) ?? 0) * 1e6;
  const isIndexBuild = name === 'createIndexes';
  return [
    {
      key: { opid, fingerprint: [text('host'), text('desc'), address].join(' ') },
      kind: /^(q|\$truncated|)$/.test(name) ? text('op').replace('none', '') || text('desc') : name,
      namespace,
      millis: micros / 1000,
      plan: text('planSummary') || text('msg'),
      client: [text('appName'), text('effectiveUsers', 0, 'user'), address]
        .filter(Boolean)
        .join(', '),
      command: printDocument(documentFromFields(fields), 'shell').slice(0, LONGEST_COMMAND),
      isWaitingForLock: isSet('waitingForLock'),
      isEnding: isSet('killPending'),
      isIndexBuilder: !address && isIndexBuild,
      isBackground:
        (!address && !isIndexBuild) ||
        /^(hello|ismaster|replSet.*)$/i.test(name) ||
        namespace === 'local.oplog.rs',
    },
  ];
}

export async function listOperations(
  client: MongoClient,
): Promise<RequestOutput<'server/operations'>> {
  const read = async (allUsers: boolean): Promise<RequestOutput<'server/operations'>> => {
    const pipeline = [
      { $currentOp: { allUsers } },
      { $match: { active: true } },
      { $sort: { microsecs_running: -1 } },
      { $limit: MOST_OPERATIONS },
    ];
    const command = { aggregate: 1, pipeline, cursor: {}, comment: OWN_COMMENT };
    const entries = await readCursor(client.db('admin'), command, MONITORED.readPreference);
    return { operations: entries.map(decodeStored).flatMap(readOperation), onlyOwn: !allUsers };
  };
  return read(true).catch((error: unknown) => {
    if (lacksDatabasePipelines(error))
      throw new DocentError('server-too-old', 'This server cannot list its running operations.');
    if (!isMissingRight(error)) throw error;
    return read(false);
  });
}
