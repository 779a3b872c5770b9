import { randomUUID } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { z } from 'zod';
import { namesIn } from '../../core/connections';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import { DocentError, messageOf, rethrowUnless } from '../../core/errors';
import { type StoredConnection, storedConnectionSchema } from '../storage';
import { replaceFile } from '../storage/versioned-file';
import type { SavedConnections } from './saved';
import { describeConnection, readCandidate, sameRoute } from './stored-form';

const KIND = 'docent-connections';
const FORMAT_VERSION = 1;
const LARGEST_BYTES = 4 * 1024 * 1024;

const headerSchema = z.object({ kind: z.literal(KIND), formatVersion: z.number().int() });
const entrySchema = storedConnectionSchema.pick({ profile: true, uri: true, ssh: true });
const fileSchema = z.object({ connections: z.array(entrySchema) });

const serversIn = (saved: SavedConnections): StoredConnection[] =>
  saved.list().filter(({ id }) => id !== SAMPLE_CONNECTION_ID);

/** Gives how many there were. */
export async function exportConnections(saved: SavedConnections, path: string): Promise<number> {
  const connections = serversIn(saved).map(({ profile, uri, ssh }) => ({ profile, uri, ssh }));
  const file = { kind: KIND, formatVersion: FORMAT_VERSION, connections };
  await replaceFile(path, `${JSON.stringify(file, undefined, 2)}\n`);
  return connections.length;
}

async function readEntries(path: string): Promise<z.infer<typeof entrySchema>[]> {
  const text = (await stat(path)).size > LARGEST_BYTES ? '' : await readFile(path, 'utf8');
  let json: unknown;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    // The parser's message quotes the file, which may be one that holds passwords.
    rethrowUnless(error, SyntaxError);
  }
  const { data: header } = headerSchema.safeParse(json);
  if (!header) throw new Error('It is not a file of connections that Docent exported.');
  if (header.formatVersion > FORMAT_VERSION) {
    throw new Error('It was written by a newer version of Docent.');
  }
  const { data, error } = fileSchema.safeParse(json);
  if (data) return data.connections;
  throw new Error(`It has a missing or wrong value at ${error.issues[0]?.path.join('.')}.`);
}

/** All or nothing. It never changes a saved connection, so no file can redirect a saved secret. */
export async function importConnections(
  saved: SavedConnections,
  path: string,
): Promise<{ added: number; known: number }> {
  const added: StoredConnection[] = [];
  let known = 0;
  let place = '';
  try {
    for (const [index, entry] of (await readEntries(path)).entries()) {
      place = `Connection ${index + 1}: `;
      const { route, typed } = readCandidate(entry);
      const fresh = describeConnection(randomUUID(), route, namesIn(typed), entry.profile);
      const isSame = (other: StoredConnection): boolean =>
        other.profile.name === fresh.profile.name && sameRoute(other, fresh);
      if ([...serversIn(saved), ...added].some(isSame)) known++;
      else added.push(fresh);
    }
  } catch (error) {
    const message = `Nothing was imported from ${basename(path)}.`;
    throw new DocentError('bad-connections-file', message, `${place}${messageOf(error)}`);
  }
  await saved.put(...added);
  return { added: added.length, known };
}
