import { expect, test } from 'vitest';
import { bytesToHex, encode } from '../../core/bson';
import { LANGUAGES } from '../../core/codegen';
import { useDatabase } from '../support/database';
import { ALL_SUBJECTS, run, spelledDocuments, testPrograms } from '../support/programs';

const db = useDatabase();
const node = (program: string, env = {}) =>
  run(process.execPath, ['--input-type=module'], { ...process.env, ...env }, program);

testPrograms(db, (index, env) => node(LANGUAGES.node.program(ALL_SUBJECTS[index]), env));

test('values of every type reach the same bytes', async () => {
  const spelled = spelledDocuments(LANGUAGES.node);
  const { stdout, stderr } = await node(
    `import { BSON, Binary, BSONRegExp, BSONSymbol, Code, Decimal128, Double, Long, MaxKey, MinKey, ObjectId, Timestamp, UUID } from "mongodb";
    for (const value of [${spelled.map(({ code }) => code).join(',\n')}]) console.log(Buffer.from(BSON.serialize(value)).toString("hex"));`,
  );
  expect(stdout.trim().split('\n'), stderr).toEqual(
    spelled.map(({ document }) => bytesToHex(encode(document))),
  );
});
