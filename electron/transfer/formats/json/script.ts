/** Takes the documents out of an insert script, or out of a copy of a shell's screen. */

import type { FilePart, Question, ReadChoices } from '../../../../core/contract';
import { type ByteWindow, type FileRecord, isRejection } from '../../files/byte-window';
import type { FormatReader, OpenedFile } from '../codec';
import { askWhichCollection, findChosenPart } from '../parts';
import { JsonCursor } from './cursor';
import {
  type Namespace,
  type Statement,
  scriptStatements,
  transcriptStatements,
} from './statements';

/** The survey parses the documents this far, to see whether they hold code. Later ones are counted. */
const PARSED_BYTES = 512 * 1024;
const LIKE_CODE =
  /is code|is not a value|not a known type|needs a colon and a value|not a document/;

interface ScriptPart extends FilePart {
  count: number;
}

/** A variable that holds documents. */
interface Assignment {
  readonly name: string;
  readonly line: number;
  /** Its place among the assignments of the file. */
  readonly number: number;
  readonly count: number;
  /** The line of its first document that holds code. */
  readonly codeLine?: number;
  /** Another statement has named it, and may have changed it. */
  isTouched?: boolean;
}

const partId = ({ database, collection = '' }: Namespace): string =>
  database && collection ? `${database}.${collection}` : collection;

/** What a first reading of the whole file has shown. */
class ScriptSurvey {
  readonly parts = new Map<string, ScriptPart>();
  /** The ids of the parts that each assignment is inserted into, by its number. */
  readonly insertions = new Map<number, string[]>();
  readonly notRun = { count: 0, line: 0 };
  computedLine: number | undefined;
  partialLine: number | undefined;
  readonly #variables = new Map<string, Assignment>();
  #assignments = 0;

  async read(cursor: JsonCursor, statements: AsyncIterable<Statement>): Promise<this> {
    for await (const statement of statements) {
      const { line } = statement;
      if (statement.kind === 'computed') this.computedLine ??= line;
      else if (statement.kind === 'partial') this.partialLine ??= line;
      else if (statement.kind === 'other') this.#noteOther(statement.text, line);
      else if (statement.kind === 'inserted-variable')
        this.#insertVariable(statement.name, statement.into, line);
      else {
        const counted = await countDocuments(cursor);
        if (statement.kind === 'documents') this.#add(statement.into, counted);
        else {
          const { name } = statement;
          this.#variables.set(name, { ...counted, name, line, number: this.#assignments++ });
        }
      }
    }
    const unused = [...this.#variables.values()].filter(
      ({ number }) => !this.insertions.has(number),
    );
    // A file that only assigns its data has no insert to say where that goes.
    const isDataOnly = this.parts.size === 0 && this.computedLine === undefined;
    for (const { name, line } of unused) {
      if (isDataOnly) this.#insertVariable(name, { collection: name }, line);
      else this.#noteOther('', line);
    }
    return this;
  }

  #add(into: Namespace, { count, codeLine }: Pick<Assignment, 'count' | 'codeLine'>): void {
    const id = partId(into);
    const part = this.parts.get(id) ?? { id, label: id || 'Unnamed', ...into, count: 0 };
    part.count += count;
    if (part.count > 0) this.parts.set(id, part);
    this.computedLine ??= codeLine;
  }

  #insertVariable(name: string, into: Namespace, line: number): void {
    const variable = this.#variables.get(name);
    if (!variable || variable.isTouched) this.computedLine ??= line;
    if (!variable) return;
    this.#add(into, variable);
    const earlier = this.insertions.get(variable.number) ?? [];
    if (earlier.includes(partId(into))) this.computedLine ??= line;
    this.insertions.set(variable.number, [...new Set([...earlier, partId(into)])]);
  }

  #noteOther(text: string, line: number): void {
    this.notRun.line = this.notRun.count++ === 0 ? line : Math.min(line, this.notRun.line);
    // Strings and members, as in `db.users` and `users.length`, cannot change the variable `users`.
    const code = text.replace(/"[^"\n]*"|'[^'\n]*'|\b\w{1,99}\.length\b|\.\w+/g, ' ');
    for (const word of code.match(/[\p{L}\w$]+/gu) ?? []) {
      const variable = this.#variables.get(word);
      if (variable) variable.isTouched = true;
    }
  }
}

async function countDocuments(cursor: JsonCursor): Promise<Pick<Assignment, 'count' | 'codeLine'>> {
  const { window } = cursor;
  const checkProgress = (): void => {
    cursor.skims = window.received - window.unread > PARSED_BYTES;
  };
  let count = 0;
  let codeLine: number | undefined;
  checkProgress();
  for await (const records of cursor.value()) {
    count += records.length;
    codeLine ??= records.find((one) => isRejection(one) && LIKE_CODE.test(one.reason))?.line;
    checkProgress();
  }
  return { count, codeLine };
}

async function* readPart(
  cursor: JsonCursor,
  statements: AsyncIterable<Statement>,
  { insertions }: ScriptSurvey,
  wanted: string | undefined,
): AsyncGenerator<FileRecord[]> {
  let assignments = 0;
  for await (const statement of statements) {
    if (statement.kind !== 'documents' && statement.kind !== 'assigned') continue;
    const ids =
      statement.kind === 'documents' ? [partId(statement.into)] : insertions.get(assignments++);
    cursor.skims = !ids?.some((id) => id === wanted);
    for await (const records of cursor.value()) if (!cursor.skims) yield records;
  }
}

function describeSurvey({ notRun, partialLine }: ScriptSurvey, noun: string): string[] {
  const { count, line } = notRun;
  const skipped =
    count === 1
      ? `1 ${noun} that holds no documents was not run: line ${line}.`
      : `${count} ${noun}s that hold no documents were not run: line ${line} and ${count - 1} more.`;
  return [
    ...(count > 0 ? [skipped] : []),
    ...(partialLine ? [`Line ${partialLine}: the shell showed only part of the result.`] : []),
  ];
}

function askAboutComputing({ computedLine, parts }: ScriptSurvey): Question[] {
  if (computedLine === undefined && parts.size > 0) return [];
  const finding = computedLine
    ? `Line ${computedLine}: this script computes its data, which an import cannot do.`
    : 'This is a script that spells out no documents.';
  const answer = { label: 'Import what it spells out', choices: { skipsComputed: true } };
  return [
    {
      about: 'computed',
      message: `${finding} Open it as a script to run it.`,
      answers: parts.size > 0 ? [answer] : [],
    },
  ];
}

export async function openScript(
  file: OpenedFile,
  choices: ReadChoices,
  isTranscript: boolean,
): Promise<FormatReader> {
  const statements = isTranscript ? transcriptStatements : scriptStatements;
  const survey = await file.survey('statements', (window) => {
    const cursor = new JsonCursor(window);
    return new ScriptSurvey().read(cursor, statements(cursor));
  });
  const all = [...survey.parts.values()];
  const part = findChosenPart(all, choices.part) ?? all[0];
  const asksToRun = !isTranscript && !choices.skipsComputed;
  const computed =
    choices.skipsComputed && survey.computedLine
      ? [`What the script computes from line ${survey.computedLine} on is left out.`]
      : [];
  const notes = [...computed, ...describeSurvey(survey, isTranscript ? 'command' : 'statement')];
  let cursor: JsonCursor | undefined;
  return {
    settled: { part: part?.id },
    parts: { label: 'Collection in the file', all },
    isScript: !isTranscript,
    total: part?.count,
    questions: [
      ...(asksToRun ? askAboutComputing(survey) : []),
      ...askWhichCollection(
        all,
        choices.part,
        isTranscript ? '' : 'As a script, it fills them all.',
      ),
    ],
    notes: () => [...notes, ...(cursor?.remarks.notes ?? [])],
    records(window: ByteWindow): AsyncGenerator<FileRecord[]> {
      cursor = new JsonCursor(window);
      return readPart(cursor, statements(cursor), survey, part?.id);
    },
  };
}
