import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = join(__dirname, '..', '..', 'electron');

/** The main process's files whose code matches, without their comments. */
function filesWith(pattern: RegExp) {
  return readdirSync(ROOT, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.ts'))
    .filter((path) =>
      pattern.test(
        readFileSync(join(ROOT, path), 'utf8').replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm, ''),
      ),
    )
    .map((path) => path.replaceAll(sep, '/'));
}

test('only the write engine writes documents, or drops and renames collections', () => {
  const methods =
    /\.(insert(One|Many)|update(One|Many)|replaceOne|delete(One|Many)|bulkWrite|findOneAnd\w+|openUploadStream\w*|drop(Collection|Database)?|renameCollection)\(/;
  const commands =
    /\{\s*(insert|update|delete|findAndModify|drop|dropDatabase|renameCollection): (?!\d+,)|DocumentSequence|sendStatements|sendCommand/;
  const writers = filesWith(new RegExp(`(?<!engine)${methods.source}|${commands.source}`));
  expect(writers).toContain('writes/engine/send.ts');
  // The sample fills Docent's own server, and holds nothing of the user's.
  expect(writers.filter((path) => !/^(writes|sample|local-mongod)\//.test(path))).toEqual([]);
});

test('only the write engine records in the journal', () => {
  const recorders = filesWith(
    /JournalWriter|journal\.begin\(|\.intend\(|record\.marks\.|noteSuccessor\(/,
  );
  expect(recorders).toContain('writes/engine/write.ts');
  expect(recorders.filter((path) => !/^(writes|storage\/journal)\//.test(path))).toEqual([]);
});
