import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { bytesToHex, encode } from '../../core/bson';
import { csharpFor, csharpModels, LANGUAGES } from '../../core/codegen';
import { javaImports } from '../../core/codegen/java';
import { pythonImports } from '../../core/codegen/python';
import { useDatabase } from '../support/database';
import { sampleModels } from '../support/models';
import { ALL_SUBJECTS, run, spelledDocuments, testPrograms } from '../support/programs';
import { javaClassPath, pythonEnvironment } from './tools';

const db = useDatabase();
const python = (program: string, env = {}) =>
  run('python3', ['-'], { ...pythonEnvironment(), ...env }, program);
const hexOf = (spelled) => spelled.map(({ document }) => bytesToHex(encode(document)));

describe('Python', () => {
  testPrograms(db, (index, env) => python(LANGUAGES.python.program(ALL_SUBJECTS[index]), env));

  test('values of every type reach the same bytes', async () => {
    const spelled = spelledDocuments(LANGUAGES.python);
    const list = spelled.map(({ code }) => code).join(',\n');
    const { stdout, stderr } = await python(
      `import bson\n${pythonImports(list)}\nfor value in [${list}]: print(bson.encode(value).hex())`,
    );
    expect(stdout.trim().split('\n'), stderr).toEqual(hexOf(spelled));
  });
});

describe('Java', () => {
  const folder = mkdtempSync(join(tmpdir(), 'docent-java-'));
  const spelled = spelledDocuments(LANGUAGES.java);
  const java = (name: string, env = {}) =>
    run(
      'java',
      ['-XX:TieredStopAtLevel=1', '-cp', javaClassPath() + delimiter + folder, `${name}.Query`],
      { ...process.env, ...env },
    );

  beforeAll(async () => {
    const methods = spelled
      .map(({ code }, at) => `static void d${at}() { print(${code}); }`)
      .join('\n');
    const values = `${javaImports(methods)}
      public class Query {
        static void print(Document value) {
          var bytes = new org.bson.RawBsonDocument(value, com.mongodb.MongoClientSettings.getDefaultCodecRegistry().get(Document.class)).getByteBuffer();
          System.out.println(java.util.HexFormat.of().formatHex(bytes.array(), 0, bytes.limit()));
        }
        ${methods}
        public static void main(String[] args) { ${spelled.map((_, at) => `d${at}();`).join('')} }
      }`;
    const sources = [
      ...ALL_SUBJECTS.map((subject, at) => [`p${at}`, LANGUAGES.java.program(subject)]),
      ['values', values],
    ];
    // A package each, so that one run of the compiler serves all.
    const files = sources.map(([name, source]) => {
      mkdirSync(join(folder, name));
      writeFileSync(join(folder, name, 'Query.java'), `package ${name};\n${source}`);
      return join(folder, name, 'Query.java');
    });
    const { failed, stderr } = await run('javac', ['-cp', javaClassPath(), ...files]);
    expect(failed, stderr).toBe(false);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  testPrograms(db, (index, env) => java(`p${index}`, env));

  test('values of every type reach the same bytes', async () => {
    const { stdout, stderr } = await java('values');
    expect(stdout.trim().split('\n'), stderr).toEqual(hexOf(spelled));
  });
});

test('an independent C# grammar accepts every program and class', async () => {
  const models = sampleModels();
  const sources = [
    ...ALL_SUBJECTS.flatMap((subject) => [
      LANGUAGES.csharp.program(subject),
      csharpFor(models[subject.collection]).program(subject),
      csharpFor(undefined, 2).program(subject),
      csharpFor(models[subject.collection], 2).program(subject),
    ]),
    ...Object.values(models).flatMap((model) =>
      ['attributes', 'immutable', 'classMap'].flatMap((style) => [
        csharpModels(model, style),
        csharpModels(model, style, 2),
      ]),
    ),
    ...spelledDocuments(LANGUAGES.csharp).map(({ code }) => `var value = ${code};`),
    'var broken = ;',
  ];
  const check = `import json, sys, tree_sitter, tree_sitter_c_sharp
parser = tree_sitter.Parser(tree_sitter.Language(tree_sitter_c_sharp.language()))
print(json.dumps([source for source in json.load(sys.stdin) if parser.parse(source.encode()).root_node.has_error]))`;
  const { stdout, stderr } = await run(
    'python3',
    ['-c', check],
    pythonEnvironment(),
    JSON.stringify(sources),
  );
  expect(JSON.parse(stdout || '[]'), stderr).toEqual(['var broken = ;']);
});
