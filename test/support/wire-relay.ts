import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { BSON, type Document } from 'mongodb';

const OP_QUERY = 2004;
const OP_MSG = 2013;
const OP_REPLY = 1;
const HEADER_BYTES = 16;
const EXACT = { promoteValues: false, bsonRegExp: true, validation: { utf8: false } } as const;

export interface RelayedCommand {
  readonly name: string;
  /** With the documents that travel beside it, such as `updates`, under their names. */
  readonly body: Document;
}

/** Nothing forwards the command as it is. */
export type Verdict =
  | undefined
  /** Answers in the server's place. */
  | { reply: Document }
  /** Sends this in the command's place. */
  | { rewrite: Document }
  /** Drops the connection, before the server has seen the command or after it has answered. */
  | { cut: 'before' | 'after'; onCut?(): unknown };

export interface RelayHooks {
  onCommand?(command: RelayedCommand): Verdict | Promise<Verdict>;
  /** Gives the reply that the client gets in place of the server's. */
  onReply?(command: RelayedCommand, reply: () => Document): Document | undefined;
}

export const isHandshake = ({ name }: RelayedCommand) => /^(hello|ismaster)$/i.test(name);

export const refusal = (code: number, errmsg: string) => ({ reply: { ok: 0, code, errmsg } });

function onMessages(socket: Socket, handle: (message: Buffer) => unknown) {
  let parts: Buffer[] = [];
  let size = 0;
  let queue: Promise<unknown> = Promise.resolve();
  socket.on('data', (data: Buffer) => {
    parts.push(data);
    size += data.length;
    while (size >= 4) {
      if (parts[0].length < 4) parts = [Buffer.concat(parts)];
      const length = parts[0].readInt32LE(0);
      if (size < length) return;
      const all = Buffer.concat(parts);
      parts = length < size ? [all.subarray(length)] : [];
      size -= length;
      queue = queue.then(() => handle(all.subarray(0, length)));
    }
  });
}

const documentAt = (message: Buffer, at: number) =>
  BSON.deserialize(message.subarray(at, at + message.readInt32LE(at)), EXACT);

/** Where the first document starts, after the fields of each kind of message. */
function bodyStart(message: Buffer) {
  const kind = message.readInt32LE(12);
  if (kind === OP_QUERY) return message.indexOf(0, HEADER_BYTES + 4) + 9;
  return HEADER_BYTES + (kind === OP_REPLY ? 20 : 5);
}

function readCommand(message: Buffer): RelayedCommand {
  const start = bodyStart(message);
  const name = message.toString('utf8', start + 5, message.indexOf(0, start + 5));
  let body: Document | undefined;
  return {
    name,
    // Read on demand, since most hooks need only the name.
    get body() {
      if (body) return body;
      body = documentAt(message, start);
      for (let at = start + message.readInt32LE(start); at < message.length; ) {
        const end = at + 1 + message.readInt32LE(at + 1);
        const nameEnd = message.indexOf(0, at + 5);
        const documents: Document[] = [];
        body[message.toString('utf8', at + 5, nameEnd)] = documents;
        for (at = nameEnd + 1; at < end; at += message.readInt32LE(at)) {
          documents.push(documentAt(message, at));
        }
      }
      return body;
    },
  };
}

function withBody(start: Buffer, body: Document) {
  BSON.setInternalBufferSize(BSON.calculateObjectSize(body) + 1024);
  const message = Buffer.concat([start, BSON.serialize(body)]);
  message.writeInt32LE(message.length, 0);
  return message;
}

function answer(request: Buffer, reply: Document) {
  const header = Buffer.alloc(HEADER_BYTES + 5);
  header.writeInt32LE(request.readInt32LE(4), 8);
  header.writeInt32LE(OP_MSG, 12);
  return withBody(header, reply);
}

/** Stands between a client and a server on loopback, and lets a test see and change each command. */
export async function startWireRelay(port: number, hooks: RelayHooks = {}) {
  const sockets = new Set<Socket>();
  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ port, host: '127.0.0.1', noDelay: true });
    for (const [one, other] of [
      [client, server],
      [server, client],
    ]) {
      sockets.add(one);
      // A reset is how the other side learns of a cut.
      one.on('error', () => other.destroy());
      one.on('close', () => sockets.delete(one) && other.destroy());
    }
    let current: RelayedCommand;
    let verdict: Verdict;
    onMessages(client, async (message) => {
      current = readCommand(message);
      verdict = await relay.hooks.onCommand?.(current);
      if (!verdict || ('cut' in verdict && verdict.cut === 'after')) server.write(message);
      else if ('reply' in verdict) client.write(answer(message, verdict.reply));
      else if ('rewrite' in verdict) {
        server.write(withBody(message.subarray(0, bodyStart(message)), verdict.rewrite));
      } else {
        await verdict.onCut?.();
        client.destroy();
      }
    });
    onMessages(server, async (message) => {
      if (verdict && 'cut' in verdict) {
        await verdict.onCut?.();
        return client.destroy();
      }
      const start = bodyStart(message);
      const changed = relay.hooks.onReply?.(current, () => documentAt(message, start));
      client.write(changed ? withBody(message.subarray(0, start), changed) : message);
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const own: number = listener.address().port;
  const relay = {
    hooks,
    port: own,
    uri: `mongodb://127.0.0.1:${own}/?directConnection=true`,
    stop() {
      for (const socket of sockets) socket.destroy();
      listener.close();
    },
  };
  return relay;
}

export type WireRelay = Awaited<ReturnType<typeof startWireRelay>>;
