import { type KeyboardEvent, type ReactNode, useMemo } from 'react';
import { type BsonType, decodeStored, formatPath, getAt } from '../../../core/bson';
import type { Draft } from '../../../core/contract';
import { defaultValue, editText, parseTyped, resolveTimeZone } from '../../../core/display';
import { DocentError, rethrowUnless } from '../../../core/errors';
import { meantEditText } from '../../../core/meanings/convert';
import { MEANING_KINDS, meaningForType } from '../../../core/meanings/meaning';
import { useCommand } from '../../state/commands';
import { changeDraft, type EditorSession, setSession, useEditor } from '../../state/drafts/store';
import { useSettings } from '../../state/settings';
import { Button } from '../../ui/Button';
import { Select } from '../../ui/Controls';
import { ErrorNotice } from '../../ui/Feedback';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { tokenColor } from '../../widgets/code/highlight';
import { CellPopup, CellTextInput } from '../../widgets/values/CellPopup';
import { MeaningMark } from '../../widgets/values/Meant';
import { TypePicker } from '../../widgets/values/Value';
import { analyseDraft, editedDocument } from './analysis';
import { discardDraft } from './discard';
import { PendingChange } from './PendingChange';
import { saveSession } from './save';
import { useSaving } from './saving';

const BOOLEANS = ['true', 'false'].map((value) => ({ value, label: value }));
const WITHOUT_TEXT: readonly BsonType[] = ['null', 'undefined', 'minKey', 'maxKey'];

export function FieldEditor({ tabId }: { readonly tabId: string }): ReactNode {
  const session = useEditor(({ sessions }) => sessions[tabId]);
  const field = session?.draft.field;
  return field && <Editor tabId={tabId} session={session} field={field} />;
}

interface EditorProps {
  readonly tabId: string;
  readonly session: EditorSession;
  readonly field: NonNullable<Draft['field']>;
}

/** Edits one value over its cell. The type changes only through the picker. */
function Editor({ tabId, session: { draft, anchor, pristine }, field }: EditorProps): ReactNode {
  const display = useSettings();
  const type = field.type as BsonType;
  const original = useMemo(() => draft.original && decodeStored(draft.original), [draft.original]);
  const analysis = useMemo(
    () => analyseDraft(draft, original, display),
    [draft, original, display],
  );
  const { busy, failure } = useSaving(draft.id);
  const blocked = busy || Boolean(analysis.problem ?? analysis.refusal);
  const save = blocked ? undefined : (): void => saveSession(tabId);
  useCommand('saveDocument', save);

  const meaning = meaningForType(field.meaning, type);
  const isDate = type === 'date' || (meaning && MEANING_KINDS[meaning.kind].isDate);

  // Text keeps its form where the new type has it too. Otherwise it becomes the stored value.
  const changeType = (next: BsonType): void => {
    const stored =
      meaning &&
      original &&
      !analysis.problem &&
      getAt(editedDocument(draft, original, display), field.path);
    const hasValue = draft.text !== '' && !WITHOUT_TEXT.includes(type);
    const applies = meaningForType(field.meaning, next) !== undefined;
    // A change of type and back must not read the stored number as if it were in the form.
    const old = original && getAt(original, field.path);
    const isStoredText = !meaning && old && draft.text === editText(old, display);
    const kept = isStoredText ? meantEditText(old, field.meaning, display) : draft.text;
    const text = applies
      ? hasValue
        ? kept
        : ''
      : textForType(stored ? editText(stored, display) : draft.text, next, pristine?.text);
    changeDraft(tabId, { text, field: { ...field, type: next } });
  };

  return (
    <CellPopup
      label={`Edit ${formatPath(field.path)}`}
      anchor={anchor}
      selectsAll={draft.text === pristine?.text}
      onKeyDown={(event) => handleKey(event, () => discardDraft(draft, tabId), save)}
      // What was typed stays as a draft.
      onClickOutside={() => setSession(tabId, undefined)}
      footer={
        <>
          <TargetLine target={draft.target} />
          <span className="grow" />
          <Button disabled={busy} onClick={() => discardDraft(draft, tabId)}>
            Cancel
          </Button>
          <Button variant="primary" busy={busy} disabled={blocked} onClick={save}>
            Save
          </Button>
        </>
      }
    >
      <div className="row">
        <code className="grow truncate">{formatPath(field.path)}</code>
        {isDate && <span className="caption">{resolveTimeZone(display)}</span>}
        {meaning && <MeaningMark meaning={meaning} />}
        <TypePicker small value={type} onChange={changeType} />
      </div>
      {type === 'boolean' && (
        <Select
          aria-label="Value"
          value={draft.text}
          options={BOOLEANS}
          onChange={(text) => changeDraft(tabId, { text })}
        />
      )}
      {type !== 'boolean' && !WITHOUT_TEXT.includes(type) && (
        <CellTextInput
          value={draft.text}
          isInvalid={analysis.problem !== undefined}
          color={tokenColor(type)}
          onChange={(text) => changeDraft(tabId, { text })}
        />
      )}
      {meaning?.kind === 'enum' && (
        <p className="caption truncate">{meaning.members.map(({ name }) => name).join(', ')}</p>
      )}
      {failure && <ErrorNotice error={failure} />}
      <PendingChange draft={draft} analysis={analysis} />
    </CellPopup>
  );
}

/** The text to show after a change of type. What the user typed is kept for them to correct. */
function textForType(text: string, type: BsonType, originalText: string | undefined): string {
  const display = useSettings.getState();
  try {
    parseTyped(text, type, display);
    return text;
  } catch (error) {
    rethrowUnless(error, DocentError);
    const wasTyped = text !== originalText && text !== '';
    const hasTextInput = type !== 'boolean' && !WITHOUT_TEXT.includes(type);
    return wasTyped && hasTextInput ? text : editText(defaultValue(type), display);
  }
}

function handleKey(
  event: KeyboardEvent,
  discard: () => void,
  save: (() => void) | undefined,
): void {
  if (event.nativeEvent.isComposing) return;
  if (event.key === 'Escape') discard();
  else if (event.key === 'Enter' && !event.shiftKey && !(event.target instanceof HTMLButtonElement))
    save?.();
  else return;
  event.preventDefault();
}
