import { BSON } from 'mongodb';
import { DocumentSequence, OpMsgRequest } from 'mongodb/lib/cmap/commands';
import { expect, test } from 'vitest';
import { StatementList } from '../../electron/writes/engine/statement-list';

const statementsOf = (letter: string, count = 100) =>
  Array.from({ length: count }, (_, _id) => BSON.serialize({ _id, text: letter.repeat(1000) }));

/** As the driver puts it together for the socket. */
const messageWith = (documents: DocumentSequence, comment = '') =>
  BSON.ByteUtils.concat(
    new OpMsgRequest('test', { insert: 'c', documents, comment }, { requestId: 1 }).toBin(),
  );

function driversOwn(statements: Uint8Array[], comment?: string) {
  const sequence = new DocumentSequence('documents');
  for (const bytes of statements) sequence.push({}, bytes);
  return messageWith(sequence, comment);
}

test.each([
  ['a short list', 3, ''],
  ['a long list', 100, ''],
  ['a long list beside a long command', 100, 'c'.repeat(5000)],
])("%s gives the driver's own message", (_name, count, comment) => {
  const statements = statementsOf('a', count);
  const message = messageWith(new StatementList('documents', statements), comment);
  expect(Buffer.compare(message, driversOwn(statements, comment))).toBe(0);
});

test("a message's memory is used again only after its reply", () => {
  const [first, second, third] = [...'abc'].map(
    (letter) => new StatementList('documents', statementsOf(letter)),
  );
  const [one, two] = [messageWith(first), messageWith(second)];
  expect(Buffer.compare(one, driversOwn(statementsOf('a')))).toBe(0);
  first.release();
  expect(messageWith(third).buffer).toBe(one.buffer);
  expect(Buffer.compare(two, driversOwn(statementsOf('b')))).toBe(0);
});
