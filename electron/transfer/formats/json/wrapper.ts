/** Records that stand inside a document, as in an API's reply or a GeoJSON file. */

import type { Question } from '../../../../core/contract';
import { DocentError, rethrowUnless } from '../../../../core/errors';
import { columnName } from '../../../../core/transfer';
import { type ByteWindow, type FileRecord, isRejection } from '../../files/byte-window';
import type { FormatReader, OpenedFile } from '../codec';
import { findChosenPart } from '../parts';
import { BRACE, BRACKET, CLOSING_BRACE, JsonCursor } from './cursor';

const DEEPEST = 4;
const MOST_LISTS = 50;
const NAME = /^(?:"((?:[^"\\\r\n]|\\.)*)"|'([^'\r\n]*)'|([\w$\x80-\xff]+))\s*:/;

const unescapeName = (name: string): string =>
  name.replace(/\\u([\da-f]{4})|\\(["\\/])/gi, (_, hex?: string, plain?: string) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (plain ?? ''),
  );

/** Stops at each array of the document that starts here. The caller has to move past it. */
async function* findArrays(cursor: JsonCursor, path: readonly string[]): AsyncGenerator<string> {
  cursor.step();
  while ((await cursor.peek()) !== CLOSING_BRACE) {
    const name = cursor.take(NAME)?.find((spelling) => spelling !== undefined);
    const first = await cursor.peek();
    if (name === undefined || first === undefined) {
      const message = `Line ${cursor.window.line}: the document around the records is damaged or cut short.`;
      throw new DocentError('bad-record', message, 'Nothing after this line can be read.');
    }
    const inner = [...path, unescapeName(name)];
    if (first === BRACE && inner.length < DEEPEST) yield* findArrays(cursor, inner);
    else if (first === BRACKET) yield columnName(inner);
    else await cursor.passValue();
  }
  cursor.step();
}

interface WrapperSurvey {
  /** The arrays of documents in the file's first document, with their lengths. */
  readonly lists: Map<string, number>;
  /** No other document follows it. */
  isAlone: boolean;
  /** It was read to its end. */
  isWhole?: boolean;
}

async function surveyWrapper(window: ByteWindow): Promise<WrapperSurvey> {
  const cursor = new JsonCursor(window);
  cursor.skims = true;
  const survey: WrapperSurvey = { lists: new Map(), isAlone: true };
  if ((await cursor.peek()) !== BRACE) return survey;
  try {
    for await (const id of findArrays(cursor, [])) {
      if (survey.lists.size === MOST_LISTS || !/^\[\s*\{/.test(cursor.ahead)) {
        await cursor.passValue();
        continue;
      }
      let count = 0;
      for await (const items of cursor.list()) count += items.length;
      survey.lists.set(id, count);
    }
    survey.isWhole = true;
    survey.isAlone = (await cursor.peek()) === undefined;
  } catch (error) {
    // Reading the file reports the damage. The lists before it are still worth offering.
    rethrowUnless(error, 'bad-record');
  }
  return survey;
}

/** The file can hold several wrappers, as when each page of a reply was appended to it. */
async function* readItems(cursor: JsonCursor, wanted: string): AsyncGenerator<FileRecord[]> {
  for (let first = await cursor.peek(); first !== undefined; first = await cursor.peek()) {
    const { line } = cursor.window;
    const record = cursor.ahead.split(/[\r\n]/, 1).join('');
    let isFound = false;
    if (first !== BRACE) await cursor.passValue();
    else {
      for await (const id of findArrays(cursor, [])) {
        isFound ||= id === wanted;
        if (id === wanted) yield* cursor.list();
        else await cursor.passValue();
      }
    }
    if (!isFound) yield [{ line, reason: `This has no array named ${wanted}.`, record }];
  }
}

function suggestItems({ lists, isAlone }: WrapperSurvey): Question | undefined {
  const [id, count] = [...lists].sort((a, b) => b[1] - a[1])[0] ?? [];
  if (id === undefined || !isAlone) return undefined;
  return {
    about: 'part',
    message: `This file is one document, and its field "${id}" is a list of ${count?.toLocaleString('en')}. Each item can be a document of its own.`,
    answers: [{ label: `Import the items of ${id}`, choices: { part: id } }],
  };
}

async function* pointingToItems(
  batches: AsyncIterable<FileRecord[]>,
  { message }: Question,
): AsyncGenerator<FileRecord[]> {
  for await (const records of batches)
    yield records.map((one) =>
      isRejection(one) ? { ...one, reason: `${one.reason} ${message}` } : one,
    );
}

/** The file's documents as they stand, unless the user has chosen a list inside them. */
export async function openDocuments(file: OpenedFile, part = ''): Promise<FormatReader> {
  const survey = await file.survey('lists', surveyWrapper);
  const items = Array.from(survey.lists.keys(), (id) => ({ id, label: `Items of ${id}` }));
  const all = [{ id: '', label: survey.isAlone ? 'The whole file' : 'Whole records' }, ...items];
  findChosenPart(all, part);
  const left = part === '' ? [] : [`The fields around ${part} are left out.`];
  const suggestion = part === '' ? suggestItems(survey) : undefined;
  let cursor: JsonCursor | undefined;
  return {
    ...(items.length > 0 && { settled: { part }, parts: { label: 'Documents', all } }),
    suggestion,
    total: survey.isAlone ? survey.lists.get(part) : undefined,
    notes: () => [...left, ...(cursor?.remarks.notes ?? [])],
    records(window): AsyncGenerator<FileRecord[]> {
      window.reusesMemory = true;
      cursor = new JsonCursor(window);
      if (part !== '') return readItems(cursor, part);
      cursor.isWellFormed = suggestion !== undefined && survey.isWhole === true;
      return suggestion ? pointingToItems(cursor.all(), suggestion) : cursor.all();
    },
  };
}
