import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { BSON } from 'mongodb';

const OP_MSG = 2013;
const HEADER_BYTES = 21;

function refusalOf(request: Buffer) {
  const body = BSON.serialize({ ok: 0, code: 301, errmsg: 'Retryable writes are not supported' });
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeInt32LE(HEADER_BYTES + body.length, 0);
  header.writeInt32LE(request.readInt32LE(4), 8);
  header.writeInt32LE(OP_MSG, 12);
  return Buffer.concat([header, body]);
}

/** Makes a server on loopback refuse retryable writes, as some hosted look-alikes do. */
export async function startRetrylessRelay(port: number) {
  const relay = createServer((client) => {
    const server = connect(port, '127.0.0.1');
    for (const [one, other] of [
      [client, server],
      [server, client],
    ]) {
      one.on('error', () => undefined).on('close', () => other.destroy());
    }
    server.pipe(client);
    // The test's commands are small enough to arrive whole.
    client.on('data', (request) =>
      request.includes('txnNumber\0') ? client.write(refusalOf(request)) : server.write(request),
    );
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  return { address: `127.0.0.1:${relay.address().port}`, stop: () => void relay.close() };
}
