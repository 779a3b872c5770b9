import {
  type ComponentProps,
  type KeyboardEvent,
  type ReactNode,
  useDeferredValue,
  useId,
  useRef,
  useState,
} from 'react';
import { classes } from '../../../ui/classes';
import { nextSuggestion, optionId } from '../../../ui/Listbox';
import { ChoiceList } from './ChoiceList';
import type { ComboboxChoice } from './choices';
import styles from './Inputs.module.css';

interface ComboboxProps
  extends Pick<ComponentProps<'input'>, 'placeholder' | 'onPaste' | 'onKeyDown'> {
  readonly label: string;
  readonly text: string;
  /** Asked only while the list is open, with what was typed since it opened. */
  readonly choices: (typed: string) => readonly ComboboxChoice[];
  /** Without it, typing only searches the choices. */
  readonly onType?: (text: string) => void;
  readonly onLeave?: () => void;
  /** Enter takes the best match, without an arrow key first. */
  readonly picksFirst?: boolean;
  readonly selectsAll?: boolean;
  /** The focus alone does not open the list, which would cover what is below. */
  readonly opensOnRequest?: boolean;
  readonly mono?: boolean;
  readonly color?: string;
  readonly className?: string;
  readonly before?: ReactNode;
  readonly after?: ReactNode;
}

interface OpenList {
  readonly typed?: string;
  /** Where the arrow keys have led. */
  readonly index?: number;
}

const MOST_CHOICES = 150;

/** An input with a list. The list exists only while it is open, so rows by the dozen stay light. */
export function Combobox(props: ComboboxProps): ReactNode {
  const { label, text, onType, selectsAll } = props;
  const box = useRef<HTMLDivElement>(null);
  const input = useRef<HTMLInputElement>(null);
  const listId = useId();
  const { list, setList, choices, index, isOpen, wasOpen, pick, onKeyDown } = useChoiceList(props);

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only widens the input's click target
    <div
      ref={box}
      className={classes(styles.box, props.className)}
      onMouseDown={(event) => {
        const { target, currentTarget } = event;
        const isOwn = target instanceof Element && currentTarget.contains(target);
        if (!isOwn || target.closest('button')) return;
        setList(list ?? {});
        if (target === input.current && !selectsAll) return;
        event.preventDefault();
        input.current?.focus();
        if (selectsAll) input.current?.select();
      }}
    >
      {props.before}
      <input
        ref={input}
        role="combobox"
        className={props.mono ? 'mono' : undefined}
        style={{ color: props.color }}
        value={onType ? text : (list?.typed ?? text)}
        placeholder={props.placeholder}
        spellCheck={false}
        autoComplete="off"
        aria-label={label}
        aria-autocomplete="list"
        aria-expanded={isOpen}
        aria-controls={isOpen ? listId : undefined}
        aria-activedescendant={choices[index] && optionId(listId, index)}
        onKeyDown={onKeyDown}
        onPaste={props.onPaste}
        onFocus={() => text === '' && !props.opensOnRequest && setList({})}
        onBlur={() => {
          setList(undefined);
          props.onLeave?.();
        }}
        onChange={({ target }) => {
          setList({ typed: target.value });
          onType?.(target.value);
        }}
      />
      {props.after}
      {isOpen && wasOpen && (
        <ChoiceList id={listId} anchor={box} choices={choices} index={index} onPick={pick} />
      )}
    </div>
  );
}

interface ChoiceListState {
  readonly list: OpenList | undefined;
  readonly setList: (list: OpenList | undefined) => void;
  readonly choices: readonly ComboboxChoice[];
  readonly index: number;
  readonly isOpen: boolean;
  readonly wasOpen: boolean;
  readonly pick: (choice: ComboboxChoice) => void;
  readonly onKeyDown: (event: KeyboardEvent<HTMLInputElement>) => void;
}

/** Whether the list is open, which choice is highlighted, and the keys that change that. */
function useChoiceList(props: ComboboxProps): ChoiceListState {
  const { onType, picksFirst } = props;
  const [list, setList] = useState<OpenList>();
  const choices = list ? props.choices(list.typed ?? '').slice(0, MOST_CHOICES) : [];
  const isOpen = choices.length > 0;
  // Positioning the list forces a layout, so it is deferred until the keystroke has been drawn.
  const wasOpen = useDeferredValue(isOpen);
  const resting = list?.typed
    ? 0
    : Math.max(
        0,
        choices.findIndex(({ current }) => current),
      );
  const index = list?.index ?? (picksFirst ? resting : -1);

  const pick = (choice: ComboboxChoice): void => {
    setList(undefined);
    choice.pick();
  };
  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>): void => {
    const { key, altKey, shiftKey, nativeEvent } = event;
    if (altKey || nativeEvent.isComposing) return;
    const chosen = choices[index];
    const tabPicks = !shiftKey && (list?.index !== undefined || (!onType && Boolean(list?.typed)));
    if (key === 'ArrowDown' || key === 'ArrowUp') {
      setList(isOpen ? { ...list, index: nextSuggestion(key, index, choices.length) } : {});
    } else if (chosen && (key === 'Enter' || (key === 'Tab' && tabPicks))) pick(chosen);
    else if (list && key === 'Escape') setList(undefined);
    else {
      if (key === 'Enter') setList(undefined);
      props.onKeyDown?.(event);
      return;
    }
    event.preventDefault();
  };
  return { list, setList, choices, index, isOpen, wasOpen, pick, onKeyDown };
}
