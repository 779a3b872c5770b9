import {
  type KeyboardEvent,
  type ReactNode,
  type RefObject,
  useEffect,
  useLayoutEffect,
  useRef,
} from 'react';
import styles from './CellPopup.module.css';

const WIDTH = 420;
const MARGIN = 8;
const ROOM_BELOW = 330;

interface CellPopupProps {
  readonly label: string;
  /** The cell that is edited. */
  readonly anchor: DOMRect | undefined;
  /** Otherwise the caret starts at the end of the value. */
  readonly selectsAll: boolean;
  readonly onKeyDown: (event: KeyboardEvent) => void;
  readonly onClickOutside: () => void;
  readonly footer: ReactNode;
  readonly children: ReactNode;
}

/** A small editor over a cell. Its input named Value has the focus. */
export function CellPopup(props: CellPopupProps): ReactNode {
  const { label, anchor, selectsAll, onKeyDown, onClickOutside, footer, children } = props;
  const box = useRef<HTMLDivElement>(null);
  useValueFocus(box, selectsAll);
  useEffect(() => {
    const onPointerDown = ({ target }: PointerEvent): void => {
      if (target instanceof Node && !box.current?.contains(target)) onClickOutside();
    };
    document.addEventListener('pointerdown', onPointerDown);
    return () => document.removeEventListener('pointerdown', onPointerDown);
  }, [onClickOutside]);
  const left = Math.max(
    MARGIN,
    Math.min((anchor?.left ?? innerWidth / 2) - 12, innerWidth - WIDTH - MARGIN),
  );
  const top = Math.max(
    MARGIN,
    Math.min((anchor?.top ?? innerHeight / 3) - 44, innerHeight - ROOM_BELOW),
  );
  return (
    <div
      ref={box}
      role="dialog"
      aria-label={label}
      className={styles.popup}
      style={{ left, top, width: WIDTH, maxHeight: innerHeight - top - MARGIN }}
      onKeyDown={onKeyDown}
    >
      <div className={styles.body}>{children}</div>
      <div className={styles.footer}>{footer}</div>
    </div>
  );
}

interface CellTextInputProps {
  readonly value: string;
  readonly isInvalid: boolean;
  readonly color?: string;
  readonly onChange: (text: string) => void;
}

export function CellTextInput({
  value,
  isInvalid,
  color,
  onChange,
}: CellTextInputProps): ReactNode {
  return (
    <textarea
      aria-label="Value"
      aria-invalid={isInvalid}
      spellCheck={false}
      style={{ color }}
      value={value}
      onChange={({ target }) => onChange(target.value)}
    />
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
