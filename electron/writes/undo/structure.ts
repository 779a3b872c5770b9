/** Takes back changes to collections themselves: drops, renames, indexes and validators. */

import { type BsonDocument, decodeStored, getField, valuesEqual } from '../../../core/bson';
import type { Progress } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { isEmpty, listIndexSpecifications } from '../../reads/description';
import { indexName } from '../../reads/indexes';
import type { RecordedStep, StructureAction, UndoRecord } from '../../storage/journal';
import { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import { redefineView } from '../structure/align';
import {
  createFromOptions,
  dropIndex,
  dropStaging,
  renameCollection,
  setValidation,
  validationIn,
} from '../structure/alter';
import { viewDefinition } from '../structure/differences';
import { createIndex, isBuiltWithCollection, rebuildableIndex } from '../structure/indexes';
import { type CollectionFinder, collectionKey, namespaceText } from './collections';
import { hasCreatedIndex, removeCreatedCollection } from './created';

/** What an undo has to do about one action. Documents are restored between `open` and `finish`. */
export interface StructureReversal {
  readonly step: RecordedStep;
  /** The sentence for the plan, and the one for the outcome. */
  readonly wording?: { readonly planned: string; readonly done: string };
  /** The collections whose recorded contents have to be taken back too. */
  readonly contents?: readonly string[];
  /** The collection does not exist until `open` has run. */
  readonly creates?: boolean;
  readonly renames?: { readonly from: string; readonly to: string };
  open?(write: Write): Promise<unknown>;
  /** Gives false if it found that it had to leave things as they are. */
  finish?(write: Write, progress: (progress: Progress) => void): Promise<unknown>;
}

interface ActionContext<Type extends StructureAction['type']> {
  readonly step: RecordedStep;
  readonly action: Extract<StructureAction, { type: Type }>;
  /** False when Docent went away before it learned whether the action happened. */
  readonly isConfirmed: boolean;
  readonly finder: CollectionFinder;
  readonly record: UndoRecord;
}

/** Marks within an action's step. */
export const ACTION_MARKS = { finished: 0, creating: 1, created: 2 } as const;

const inBothTenses = (
  planned: string,
  done: string,
  rest: string,
): StructureReversal['wording'] => ({
  planned: `${planned} ${rest}`,
  done: `${done} ${rest}`,
});

const nameTaken = (namespace: string): DocentError =>
  new DocentError(
    'name-taken',
    `Another collection has the name ${namespace} now, so the undo cannot go on.`,
    'Rename that one, then undo again.',
  );

async function buildMissingIndexes(
  write: Write,
  { collection, description }: WriteTarget,
  indexes: readonly BsonDocument[],
  progress: (progress: Progress) => void,
): Promise<void> {
  const existing = new Set((await listIndexSpecifications(collection))?.map(indexName));
  for (const index of indexes.filter((one) => !existing.has(indexName(one)))) {
    const message = `building the index ${indexName(index)}`;
    await createIndex(collection, rebuildableIndex(index, description.options), {
      signal: write.signal,
      progress: (built) => progress({ ...built, message }),
    });
  }
}

async function reverseDrop({
  step,
  action,
  isConfirmed,
  finder,
  record,
}: ActionContext<'drop'>): Promise<StructureReversal> {
  const { collection: recorded } = step;
  const found = await finder.find(recorded);
  const marks = record.marks.inStep(step.number);
  const isBack =
    found &&
    (recorded.uuid ? found.description.uuid !== recorded.uuid : marks.has(ACTION_MARKS.created));
  // It is still there, so the drop never reached it.
  if (found && !isBack && (recorded.uuid || !isConfirmed)) return { step };
  const collection = finder.client.db(recorded.database).collection(recorded.name);
  const isTaken = !isBack && (await finder.isNameTaken(recorded));
  // An earlier undo can have been cut off between creating it and noting that.
  if (isTaken && !(marks.has(ACTION_MARKS.creating) && (await isEmpty(collection)))) {
    throw nameTaken(namespaceText(recorded));
  }
  const options = decodeStored(action.options);
  const indexes = action.indexes.map(decodeStored).filter((index) => !isBuiltWithCollection(index));
  const noun = getField(options, 'viewOn') ? 'view' : 'collection';
  const count = indexes.length === 1 ? 'its index' : `its ${indexes.length} indexes`;
  const rest = `the ${noun} ${namespaceText(recorded)}${indexes.length > 0 ? ` with ${count}` : ''}.`;
  return {
    step,
    wording: inBothTenses('Bring back', 'Brought back', rest),
    contents: [collectionKey(recorded)],
    creates: !isBack,
    async open(write): Promise<void> {
      if (isBack) return;
      for (const other of record.steps) {
        const isItsContents =
          other.source === 'contents' &&
          collectionKey(other.collection) === collectionKey(recorded);
        if (isItsContents) await record.marks.withdraw(other.number);
      }
      await record.marks.add(step.number, [ACTION_MARKS.creating]);
      if (!isTaken) await createFromOptions(write, collection, options);
      const target = await WriteTarget.open(collection);
      finder.remember(recorded, target);
      const { uuid } = target.description;
      if (recorded.uuid && uuid) await record.noteSuccessor(recorded.uuid, uuid);
      await record.marks.add(step.number, [ACTION_MARKS.created]);
    },
    async finish(write, progress): Promise<void> {
      if (indexes.length === 0) return;
      await buildMissingIndexes(write, await finder.require(recorded), indexes, progress);
    },
  };
}

async function reverseRename({
  step,
  action,
  isConfirmed,
  finder,
}: ActionContext<'rename'>): Promise<StructureReversal> {
  const { collection: recorded } = step;
  const renamed = { ...recorded, name: action.to };
  if (!recorded.uuid && !isConfirmed && !(await finder.isNameTaken(renamed))) return { step };
  const target = await finder.require(renamed);
  const from = target.collection.collectionName;
  if (from === recorded.name) return { step };
  if (await finder.isNameTaken(recorded)) throw nameTaken(namespaceText(recorded));
  return {
    step,
    wording: inBothTenses(
      'Rename',
      'Renamed',
      `${target.collection.namespace} back to ${recorded.name}.`,
    ),
    renames: { from, to: recorded.name },
    finish: (write) => renameCollection(write, target, recorded.name),
  };
}

async function reverseDropIndex({
  step,
  action,
  finder,
  record,
}: ActionContext<'drop-index'>): Promise<StructureReversal> {
  const target = await finder.require(step.collection);
  const index = decodeStored(action.specification);
  const name = indexName(index) ?? '';
  const existing = (await listIndexSpecifications(target.collection))?.find(
    (other) => indexName(other) === name,
  );
  if (existing && valuesEqual(existing, index)) return { step };
  // The same write has built another under this name, which its undo drops first.
  const isRebuilt = record.steps.some(
    (later) =>
      later.number > step.number &&
      later.action?.type === 'create-index' &&
      later.action.name === name &&
      collectionKey(later.collection) === collectionKey(step.collection),
  );
  if (existing && !isRebuilt) {
    const message = `A different index is named ${name} now, so the undo cannot go on.`;
    throw new DocentError('name-taken', message, 'Drop that one, then undo again.');
  }
  return {
    step,
    wording: inBothTenses(
      'Build',
      'Built',
      `the index ${name} on ${target.collection.namespace} again.`,
    ),
    finish: (write, progress) => buildMissingIndexes(write, target, [index], progress),
  };
}

async function reverseValidator({
  step,
  action,
  finder,
}: ActionContext<'validator'>): Promise<StructureReversal> {
  const target = await finder.require(step.collection);
  const { namespace } = target.collection;
  const current = validationIn(target.description.options);
  const before = decodeStored(action.before);
  if (valuesEqual(current, before)) return { step };
  if (!valuesEqual(current, decodeStored(action.after))) {
    const message = `The validator of ${namespace} has been changed again since, so it was left alone.`;
    throw new DocentError('changed-since', message, 'If Docent changed it, undo that first.');
  }
  return {
    step,
    wording: inBothTenses('Restore', 'Restored', `the earlier validation rules of ${namespace}.`),
    open: (write) => setValidation(write, target, before),
  };
}

async function reverseView({
  step,
  action,
  finder,
  record,
}: ActionContext<'view'>): Promise<StructureReversal> {
  const target = await finder.find(step.collection);
  const is = (version: Uint8Array): boolean =>
    target !== undefined &&
    valuesEqual(viewDefinition(target.description.options), decodeStored(version));
  // A restore has other things to take back, so there a changed view is only passed over.
  if (!is(action.after) && !is(action.before) && record.steps.length === 1) {
    const message = `The view ${namespaceText(step.collection)} has been changed or dropped since, so it was left alone.`;
    throw new DocentError('changed-since', message, 'If Docent did that, undo it first.');
  }
  if (!target || !is(action.after)) return { step };
  return {
    step,
    wording: inBothTenses(
      'Restore',
      'Restored',
      `the earlier definition of the view ${target.collection.namespace}.`,
    ),
    finish: (write) => redefineView(write, target, decodeStored(action.before)),
  };
}

async function reverseStage({ step, finder }: ActionContext<'stage'>): Promise<StructureReversal> {
  const { database, name } = step.collection;
  if (!(await finder.isNameTaken(step.collection))) return { step };
  return {
    step,
    wording: inBothTenses('Remove', 'Removed', `the temporary collection ${name}.`),
    finish: () => dropStaging(finder.client.db(database).collection(name)),
  };
}

/** The new collection has the old one's options and indexes, so only the documents change back. */
async function reverseReplace({
  step,
  action,
  isConfirmed,
  finder,
  record,
}: ActionContext<'replace'>): Promise<StructureReversal> {
  const { collection: old } = step;
  const replacement = { ...old, uuid: action.by };
  const target = await (isConfirmed ? finder.require(replacement) : finder.find(replacement));
  if (!target || target.collection.collectionName === action.staging) return { step };
  finder.remember(old, target);
  return {
    step,
    contents: [collectionKey(old), action.by],
    async open(): Promise<void> {
      if (old.uuid) await record.noteSuccessor(old.uuid, action.by);
    },
  };
}

async function reverseCreate({
  step,
  action,
  finder,
}: ActionContext<'create'>): Promise<StructureReversal> {
  const target = await finder.find(step.collection);
  if (!target) return { step };
  const name = namespaceText(step.collection);
  return {
    step,
    wording: { planned: foreseeWording(step), done: `Removed ${name}.` },
    finish: (write) => removeCreatedCollection(write, target, action.options),
  };
}

async function reverseCreateIndex({
  step,
  action: { name, key },
  finder,
}: ActionContext<'create-index'>): Promise<StructureReversal> {
  const target = await finder.find(step.collection);
  if (!target || !(await hasCreatedIndex(target, name, key))) return { step };
  return {
    step,
    wording: inBothTenses(
      'Drop',
      'Dropped',
      `the index ${name} of ${target.collection.namespace}.`,
    ),
    // It goes before the documents come back, since it could refuse them.
    open: (write) => dropIndex(write, target, name),
  };
}

/** The sentence for the plan, from the journal alone. Empty where only documents change. */
function foreseeWording({ collection, action }: RecordedStep): string {
  const name = namespaceText(collection);
  switch (action?.type) {
    case 'create':
      return `Remove ${name}, which it created, unless others have added to it.`;
    case 'create-index':
      return `Drop the index ${action.name} of ${name}.`;
    case 'drop':
      return `Bring back ${name}.`;
    case 'drop-index':
      return `Build the index ${indexName(decodeStored(action.specification))} on ${name} again.`;
    case 'rename':
      return `Rename ${collection.database}.${action.to} back to ${collection.name}.`;
    case 'validator':
      return `Restore the earlier validation rules of ${name}.`;
    default:
      return '';
  }
}

/** For a plan: what an action's undo will be, where the server is not yet in the state to tell. */
function foreseeReversal({
  step,
  action,
}: ActionContext<StructureAction['type']>): StructureReversal {
  const key = collectionKey(step.collection);
  const planned = foreseeWording(step);
  return {
    step,
    wording: planned ? { planned, done: planned } : undefined,
    contents: action.type === 'replace' ? [key, action.by] : action.type === 'drop' ? [key] : [],
    creates: action.type === 'drop',
  };
}

const REVERSALS: {
  [Type in StructureAction['type']]: (context: ActionContext<Type>) => Promise<StructureReversal>;
} = {
  drop: reverseDrop,
  rename: reverseRename,
  'drop-index': reverseDropIndex,
  validator: reverseValidator,
  view: reverseView,
  stage: reverseStage,
  replace: reverseReplace,
  create: reverseCreate,
  'create-index': reverseCreateIndex,
};

/** Only reads. Throws where an action cannot be taken back, before anything else has been. */
export async function planStructure(
  record: UndoRecord,
  finder: CollectionFinder,
  isForeseen: boolean,
): Promise<StructureReversal[]> {
  const reversals: StructureReversal[] = [];
  for (const step of record.steps.toReversed()) {
    const { action } = step;
    if (!action) continue;
    const [fate] = await step.fates();
    if (fate === 'unwritten' || record.marks.inStep(step.number).has(ACTION_MARKS.finished))
      continue;
    const reverse = (isForeseen ? foreseeReversal : REVERSALS[action.type]) as (
      context: ActionContext<StructureAction['type']>,
    ) => Promise<StructureReversal> | StructureReversal;
    reversals.push(
      await reverse({ step, action, isConfirmed: fate === 'written', finder, record }),
    );
  }
  return reversals;
}
