import {
  type KeyboardEvent,
  type ReactNode,
  type RefObject,
  useDeferredValue,
  useEffect,
  useId,
  useRef,
  useState,
} from 'react';
import type { Completion, Vocabulary } from '../../state/fields/completion';
import { classes } from '../../ui/classes';
import { Listbox, nextSuggestion, optionId } from '../../ui/Listbox';
import { Highlighted } from './Code';
import styles from './Code.module.css';
import { type Completions, completionsAt } from './completion';
import { pairEdit } from './pairs';

interface CodeInputProps {
  readonly label: string;
  readonly value: string;
  readonly onChange: (text: string) => void;
  /** Enter. Shift+Enter breaks the line, as does Enter when this is absent. */
  readonly onSubmit?: () => void;
  /** Return true to keep the pasted text out of the input. */
  readonly onPaste?: (text: string) => boolean;
  readonly placeholder?: string;
  readonly vocabulary?: Vocabulary;
  /** The range to underline. */
  readonly problem?: { readonly offset: number; readonly endOffset: number };
  /** The range to point out while there is no problem. It is scrolled into view. */
  readonly marked?: CodeInputProps['problem'];
  readonly maxRows?: number;
  readonly className?: string;
  readonly autoFocus?: boolean;
  readonly inputRef?: RefObject<HTMLTextAreaElement | null>;
}

const HIGHLIGHT_LIMIT = 20_000;

/**
 * A small editor for shell syntax: a real textarea over a coloured copy of its text. Monaco is too
 * heavy for inputs that are on screen before the first rows.
 */
export function CodeInput(props: CodeInputProps): ReactNode {
  const { label, value, onChange, onSubmit, onPaste, vocabulary, problem, maxRows = 6 } = props;
  const ownRef = useRef<HTMLTextAreaElement>(null);
  const input = props.inputRef ?? ownRef;
  const listId = useId();
  const { offer, suggest, accept, dismiss, onKeyDown } = useCompletions(
    input,
    vocabulary,
    onSubmit,
  );

  // Text that a builder writes is coloured after the keystroke in the builder, not during it.
  const deferred = useDeferredValue(value);
  const coloured = document.activeElement === input.current ? value : deferred;
  const range = problem ?? props.marked;
  const markAt = Math.min(range?.offset ?? 0, value.length);
  const markRef = useRef<HTMLElement>(null);
  const markedAt = props.marked && markAt;
  useEffect(() => {
    // While the user types, the caret must stay in view.
    if (markedAt !== undefined && document.activeElement !== input.current)
      markRef.current?.scrollIntoView({ block: 'nearest' });
  }, [markedAt, input]);
  return (
    <div className={classes(styles.input, problem && styles.invalid, props.className)}>
      <div className={styles.layers} style={{ maxHeight: maxRows * 18 + 8 }}>
        <pre aria-hidden>
          {coloured.length > HIGHLIGHT_LIMIT ? coloured : <Highlighted text={coloured} />}{' '}
        </pre>
        {range && (
          <pre aria-hidden className={classes(styles.marks, !problem && styles.pointed)}>
            {value.slice(0, markAt)}
            <mark ref={markRef}>
              {value.slice(markAt, Math.max(markAt + 1, range.endOffset)) || ' '}
            </mark>
            {value.slice(Math.max(markAt + 1, range.endOffset))}
          </pre>
        )}
        <textarea
          ref={input}
          rows={1}
          value={value}
          placeholder={props.placeholder}
          spellCheck={false}
          // biome-ignore lint/a11y/noAutofocus: only where the user has just asked for this input
          autoFocus={props.autoFocus}
          aria-label={label}
          aria-invalid={problem !== undefined}
          aria-autocomplete={vocabulary && 'list'}
          aria-controls={offer && listId}
          aria-activedescendant={optionId(listId, offer ? (offer.index ?? 0) : -1)}
          onKeyDown={onKeyDown}
          onBlur={dismiss}
          onPaste={(event) =>
            onPaste?.(event.clipboardData.getData('text')) && event.preventDefault()
          }
          onChange={({ target, nativeEvent }) => {
            onChange(target.value);
            const wasPasted =
              nativeEvent instanceof InputEvent && nativeEvent.inputType === 'insertFromPaste';
            if (wasPasted) dismiss();
            else suggest(target, false);
          }}
        />
      </div>
      {offer && (
        <Listbox
          servesInput
          id={listId}
          label="Completions"
          className={styles.offer}
          data-takes-escape
          items={offer.items}
          activeIndex={offer.index ?? 0}
          onPick={accept}
        >
          {(item, index) => (
            <>
              <span className="mono grow truncate">{item.label}</span>
              <span className="caption truncate">{item.detail}</span>
              {index === (offer.index ?? 0) && <kbd aria-hidden>Enter</kbd>}
            </>
          )}
        </Listbox>
      )}
    </div>
  );
}

/** False when the key has nothing to do with a pair of brackets or quotes. */
function typePair({
  currentTarget: element,
  key,
  ctrlKey,
  altKey,
  metaKey,
}: KeyboardEvent<HTMLTextAreaElement>): boolean {
  // Windows reports AltGr, which many layouts need for brackets, as Ctrl and Alt.
  if (metaKey || (ctrlKey && !altKey)) return false;
  const edit = pairEdit(element.value, element.selectionStart, element.selectionEnd, key);
  if (!edit) return false;
  if (edit.insert || edit.start < edit.end) {
    element.setSelectionRange(edit.start, edit.end);
    document.execCommand(edit.insert ? 'insertText' : 'delete', false, edit.insert);
  }
  element.setSelectionRange(edit.caret, edit.caret);
  return true;
}

interface CompletionState {
  readonly offer: (Completions & { readonly index?: number }) | undefined;
  readonly suggest: (element: HTMLTextAreaElement, asked: boolean) => void;
  readonly accept: (item: Completion) => void;
  readonly dismiss: () => void;
  readonly onKeyDown: (event: KeyboardEvent<HTMLTextAreaElement>) => void;
}

/** The completions for the word at the caret, and the keys that choose among them. */
function useCompletions(
  input: RefObject<HTMLTextAreaElement | null>,
  vocabulary: Vocabulary | undefined,
  onSubmit: (() => void) | undefined,
): CompletionState {
  const [offer, setOffer] = useState<Completions & { readonly index?: number }>();

  const suggest = ({ value, selectionStart }: HTMLTextAreaElement, asked: boolean): void => {
    const found = vocabulary && completionsAt(value, selectionStart, vocabulary, asked);
    // A word that is complete needs no offer, which would take the Enter that runs the query.
    const isComplete = found?.items.some(
      ({ insert }) => insert === value.slice(found.start, found.end),
    );
    setOffer(isComplete && !asked ? undefined : found);
  };

  const accept = (item: Completion | undefined): void => {
    const element = input.current;
    if (!element || !offer || !item) return;
    const [head = '', tail = ''] = item.insert.split('$1');
    element.setSelectionRange(offer.start, offer.end);
    // Unlike setting the value, this keeps the textarea's undo history.
    document.execCommand('insertText', false, head + tail);
    element.setSelectionRange(offer.start + head.length, offer.start + head.length);
    setOffer(undefined);
  };

  const onKeyDown = (event: KeyboardEvent<HTMLTextAreaElement>): void => {
    const { key, ctrlKey, metaKey, shiftKey } = event;
    if (event.nativeEvent.isComposing) return;
    if (key === ' ' && ctrlKey) suggest(event.currentTarget, true);
    else if (offer && (key === 'ArrowDown' || key === 'ArrowUp')) {
      setOffer({ ...offer, index: nextSuggestion(key, offer.index ?? 0, offer.items.length) });
    } else if (offer && (key === 'Tab' || (key === 'Enter' && !shiftKey))) {
      accept(offer.items[offer.index ?? 0]);
    } else if (offer && key === 'Escape') setOffer(undefined);
    else if (key === 'Enter' && onSubmit && !shiftKey && !ctrlKey && !metaKey) {
      setOffer(undefined);
      onSubmit();
    } else {
      if (/^(Arrow|Home|End|Enter)/.test(key)) setOffer(undefined);
      if (!typePair(event)) return;
      setOffer(undefined);
    }
    event.preventDefault();
  };
  return { offer, suggest, accept, dismiss: () => setOffer(undefined), onKeyDown };
}
