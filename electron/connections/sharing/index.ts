import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { z } from 'zod';
import { namesIn, type Secrets } from '../../../core/connections';
import type { ConnectionsImport } from '../../../core/contract';
import { SAMPLE_CONNECTION_ID } from '../../../core/contract/sample';
import { DocentError, errorMessage, isCancellation } from '../../../core/errors';
import { type StoredConnection, storedConnectionSchema } from '../../storage';
import { replaceFile } from '../../storage/replace-file';
import type { AskUser } from '../questions';
import type { SavedConnections } from '../saved';
import { describeConnection, readCandidate, sameRoute } from '../stored-form';
import { compassFileSchema, readCompass } from './compass';
import { type ForeignEntry, type ImportedEntry, parseOrExplain } from './entries';
import { readJsonFile } from './json-file';
import { readRobo, roboFileSchema } from './robo';

const KIND = 'docent-connections';
/** Version 2 added SSH hosts from ~/.ssh/config. A file without one is written as version 1. */
const FORMAT_VERSION = 2;

const headerSchema = z.object({ kind: z.literal(KIND), formatVersion: z.number().int() });
const entrySchema = storedConnectionSchema.pick({ profile: true, uri: true, ssh: true });
const fileSchema = z.object({ connections: z.array(entrySchema) });

interface Prepared {
  readonly connection: StoredConnection;
  readonly secrets: Secrets;
  readonly remarks: readonly string[];
}

const serversIn = (saved: SavedConnections): StoredConnection[] =>
  saved.list().filter(({ id }) => id !== SAMPLE_CONNECTION_ID);

/** Gives how many there were. */
export async function exportConnections(saved: SavedConnections, path: string): Promise<number> {
  const connections = serversIn(saved).map(({ profile, uri, ssh }) => ({ profile, uri, ssh }));
  const formatVersion = connections.some(({ ssh }) => ssh?.method === 'config')
    ? FORMAT_VERSION
    : 1;
  const file = { kind: KIND, formatVersion, connections };
  await replaceFile(path, `${JSON.stringify(file, undefined, 2)}\n`);
  return connections.length;
}

function prepare(entry: ImportedEntry): Prepared {
  // What is stored must pass the check that it meets at the next start.
  parseOrExplain(entrySchema, entry);
  const { route, typed } = readCandidate(entry);
  const connection = describeConnection(randomUUID(), route, namesIn(typed), entry.profile);
  return { connection, secrets: typed, remarks: entry.remarks ?? [] };
}

/** All or nothing. Docent writes no secret to its own files, and takes none from them. */
function prepareOwn(json: unknown): Prepared[] {
  const { data: header } = headerSchema.safeParse(json);
  if (!header)
    throw new Error('It is not a file of connections that Docent, Compass or Robo 3T wrote.');
  if (header.formatVersion > FORMAT_VERSION)
    throw new Error('It was written by a newer version of Docent.');
  return parseOrExplain(fileSchema, json).connections.map((entry, index) => {
    try {
      return { ...prepare(entry), secrets: {} };
    } catch (error) {
      throw new Error(`Connection ${index + 1}: ${errorMessage(error)}`);
    }
  });
}

function prepareForeign(entries: readonly ForeignEntry[], problems: string[]): Prepared[] {
  return entries.flatMap(({ name, read }, index) => {
    try {
      return [prepare(read())];
    } catch (error) {
      problems.push(`${name || `Connection ${index + 1}`} was left out: ${errorMessage(error)}`);
      return [];
    }
  });
}

async function prepareFile(
  path: string,
  askPassphrase: (again: boolean) => Promise<string>,
  problems: string[],
): Promise<Prepared[]> {
  const json = await readJsonFile(path);
  const { data: compass } = compassFileSchema.safeParse(json);
  if (compass) return prepareForeign(await readCompass(compass, askPassphrase), problems);
  const { data: robo } = roboFileSchema.safeParse(json);
  return robo ? prepareForeign(await readRobo(robo, path), problems) : prepareOwn(json);
}

/**
 * It never changes a saved connection, so no file can redirect a saved secret. Gives undefined when
 * the user cancels.
 */
export async function importConnections(
  saved: SavedConnections,
  path: string,
  { ask, signal }: { readonly ask: AskUser; readonly signal: AbortSignal },
): Promise<ConnectionsImport | undefined> {
  const askPassphrase = async (again: boolean): Promise<string> => {
    const cause = again ? 'That passphrase is wrong.' : `${basename(path)} is encrypted.`;
    const message = `${cause} Type the passphrase that was chosen in Compass, or nothing to import the connections without their passwords.`;
    const fields = [{ label: 'Passphrase', hidden: true }];
    const question = { title: 'Import from Compass', message, fields, action: 'Import' };
    return (await ask(question, signal))[0] ?? '';
  };
  const problems: string[] = [];
  let all: Prepared[];
  try {
    all = await prepareFile(path, askPassphrase, problems);
  } catch (error) {
    if (isCancellation(error) || (error instanceof DocentError && error.code === 'login-cancelled'))
      return undefined;
    const message = `Nothing was imported from ${basename(path)}.`;
    throw new DocentError('bad-connections-file', message, errorMessage(error));
  }
  const added: Prepared[] = [];
  const present = serversIn(saved);
  for (const one of all) {
    const { name } = one.connection.profile;
    if (present.some((other) => other.profile.name === name && sameRoute(other, one.connection)))
      continue;
    present.push(one.connection);
    added.push(one);
    problems.push(...one.remarks.map((remark) => `${name}: ${remark}`));
  }
  const secretsKept = await saved.add(added);
  return {
    added: added.length,
    known: all.length - added.length,
    ...(problems.length > 0 && { problems }),
    ...(!secretsKept && { secretsKept }),
  };
}
