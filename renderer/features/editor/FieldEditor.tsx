import {
  type KeyboardEvent,
  type ReactNode,
  type RefObject,
  useEffect,
  useLayoutEffect,
  useMemo,
  useRef,
} from 'react';
import { type BsonType, decodeStored, formatPath } from '../../../core/bson';
import type { Draft } from '../../../core/contract';
import { defaultValue, editText, parseTyped, resolveTimeZone } from '../../../core/display';
import { DocentError, rethrowUnless } from '../../../core/errors';
import { useCommand } from '../../state/commands';
import { changeDraft, type EditorSession, setSession, useEditor } from '../../state/drafts/store';
import { useSettings } from '../../state/settings';
import { Button } from '../../ui/Button';
import { Select } from '../../ui/Controls';
import { ErrorNotice } from '../../ui/Feedback';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { tokenColor } from '../../widgets/code/highlight';
import { TypePicker } from '../../widgets/values/Value';
import { analyseDraft } from './analysis';
import { discardDraft } from './discard';
import styles from './Editor.module.css';
import { PendingChange } from './PendingChange';
import { saveSession } from './save';
import { useSaving } from './saving';

const WIDTH = 420;
const MARGIN = 8;
const ROOM_BELOW = 330;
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

  const box = useRef<HTMLDivElement>(null);
  useValueFocus(box, draft.text === pristine?.text);
  useCloseOnOutsideClick(box, tabId);

  const changeType = (next: BsonType): void =>
    changeDraft(tabId, {
      text: textForType(draft.text, next, pristine?.text),
      field: { ...field, type: next },
    });

  const { left, top } = positionOverCell(anchor);
  return (
    <div
      ref={box}
      role="dialog"
      aria-label={`Edit ${formatPath(field.path)}`}
      className={styles.field}
      style={{ left, top, width: WIDTH, maxHeight: innerHeight - top - MARGIN }}
      onKeyDown={(event) => handleKey(event, () => discardDraft(draft, tabId), save)}
    >
      <div className={styles.fieldBody}>
        <div className="row">
          <code className="grow truncate">{formatPath(field.path)}</code>
          {type === 'date' && <span className="caption">{resolveTimeZone(display)}</span>}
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
          <textarea
            aria-label="Value"
            aria-invalid={analysis.problem !== undefined}
            spellCheck={false}
            style={{ color: tokenColor(type) }}
            value={draft.text}
            onChange={({ target }) => changeDraft(tabId, { text: target.value })}
          />
        )}
        {failure && <ErrorNotice error={failure} />}
        <PendingChange draft={draft} analysis={analysis} />
      </div>
      <div className={styles.footer}>
        <TargetLine target={draft.target} />
        <span className="grow" />
        <Button disabled={busy} onClick={() => discardDraft(draft, tabId)}>
          Cancel
        </Button>
        <Button variant="primary" busy={busy} disabled={blocked} onClick={save}>
          Save
        </Button>
      </div>
    </div>
  );
}

/** Focuses the value, and gives the focus back when the editor closes. */
function useValueFocus(box: RefObject<HTMLElement | null>, isUntouched: boolean): void {
  const untouched = useRef(isUntouched);
  useLayoutEffect(() => {
    const opener = document.activeElement;
    const input =
      box.current?.querySelector<HTMLElement>('[aria-label="Value"]') ??
      box.current?.querySelector('select');
    const text = box.current?.querySelector('textarea');
    input?.focus();
    text?.setSelectionRange(untouched.current ? 0 : text.value.length, text.value.length);
    return () =>
      void (
        opener instanceof HTMLElement &&
        requestAnimationFrame(
          () => document.activeElement === document.body && opener.focus({ preventScroll: true }),
        )
      );
  }, [box]);
}

function useCloseOnOutsideClick(box: RefObject<HTMLElement | null>, tabId: string): void {
  useEffect(() => {
    // What was typed stays as a draft.
    const closeOutside = ({ target }: PointerEvent): void => {
      if (target instanceof Node && !box.current?.contains(target)) setSession(tabId, undefined);
    };
    document.addEventListener('pointerdown', closeOutside);
    return () => document.removeEventListener('pointerdown', closeOutside);
  }, [box, tabId]);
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

interface EditorPosition {
  readonly left: number;
  readonly top: number;
}

function positionOverCell(anchor: DOMRect | undefined): EditorPosition {
  const left = Math.max(
    MARGIN,
    Math.min((anchor?.left ?? innerWidth / 2) - 12, innerWidth - WIDTH - MARGIN),
  );
  const top = Math.max(
    MARGIN,
    Math.min((anchor?.top ?? innerHeight / 3) - 44, innerHeight - ROOM_BELOW),
  );
  return { left, top };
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
