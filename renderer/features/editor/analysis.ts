import {
  type BsonDocument,
  type BsonType,
  type BsonValue,
  bsonDocument,
  type DocumentDifference,
  diffDocuments,
  getAt,
  getField,
  setAt,
} from '../../../core/bson';
import type { Draft } from '../../../core/contract';
import type { DisplaySettings } from '../../../core/display';
import { planSave } from '../../../core/edit';
import { parseMeant } from '../../../core/meanings/convert';
import { problemIn, type TextProblem } from '../../../core/query';
import { type ParseOptions, parseDocument, parseDocuments, printValue } from '../../../core/syntax';
import { parseWithoutInserted } from './already-inserted';

export type DraftText = Pick<Draft, 'text' | 'field' | 'inserted'>;

/** What saving a draft would do. */
export interface DraftAnalysis {
  readonly problem?: TextProblem;
  /** Why text that parses cannot be saved. */
  readonly refusal?: string;
  readonly notes: readonly string[];
  readonly changes: readonly DocumentDifference[];
  readonly changeCount: number;
  readonly insertCount: number;
  readonly command?: string;
}

const CHANGES_SHOWN = 50;
const COMMAND_CHARACTERS = 20_000;

/** The document that a draft stands for. Throws when its text does not parse. */
export function editedDocument(
  { text, field }: DraftText,
  original: BsonDocument,
  display: DisplaySettings,
  options?: ParseOptions,
): BsonDocument {
  if (!field) return parseDocument(text, options);
  const value = parseMeant(
    text,
    field.type as BsonType,
    field.meaning,
    display,
    getAt(original, field.path),
  );
  return setAt(original, field.path, value);
}

/** The documents of an insert's text, without those that an earlier save of it has stored. */
export function documentsToInsert(
  { text, inserted }: DraftText,
  options?: ParseOptions,
): BsonDocument[] {
  return inserted ? parseWithoutInserted(text, inserted, options) : parseDocuments(text, options);
}

export function analyseDraft(
  draft: DraftText,
  original: BsonDocument | undefined,
  display: DisplaySettings,
): DraftAnalysis {
  const notes = new Set<string>();
  const options = { onNote: (note: string): void => void notes.add(note) };
  const nothing = { changes: [], changeCount: 0, insertCount: 0 };
  try {
    if (!original)
      return {
        ...nothing,
        insertCount: documentsToInsert(draft, options).length,
        notes: [...notes],
      };
    const edited = editedDocument(draft, original, display, options);
    const plan = planSave(original, edited);
    const changes = plan.kind === 'unchanged' ? [] : diffDocuments(original, edited);
    if (plan.kind === 'replace') notes.add(`The whole document is replaced. ${plan.reason}`);
    return {
      ...nothing,
      notes: [...notes],
      changes: changes.slice(0, CHANGES_SHOWN),
      changeCount: changes.length,
      refusal: plan.kind === 'refused' ? plan.reason : undefined,
      command: 'update' in plan ? commandText(original, plan.update, display) : undefined,
    };
  } catch (error) {
    return { ...nothing, notes: [...notes], problem: problemIn(draft.text, error) };
  }
}

function commandText(
  original: BsonDocument,
  update: BsonValue,
  { uuidOrder }: DisplaySettings,
): string {
  const id = getField(original, '_id');
  const filter = printValue(bsonDocument(id ? [['_id', id]] : []), 'shell', {
    uuidOrder,
    indent: 0,
  });
  const line = printValue(update, 'shell', { uuidOrder, indent: 0 });
  const change =
    line.length <= 100
      ? line
      : printValue(update, 'shell', { uuidOrder }).slice(0, COMMAND_CHARACTERS);
  return `updateOne(\n  ${filter},\n  ${change.replaceAll('\n', '\n  ')}\n)`;
}
