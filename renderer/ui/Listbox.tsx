import { type ComponentProps, Fragment, type KeyboardEvent, type ReactNode } from 'react';
import { rowAfterKey } from './use-viewport';

interface ListboxProps<Item> extends Omit<ComponentProps<'div'>, 'children'> {
  readonly id: string;
  readonly label: string;
  readonly items: readonly Item[];
  /** The position of the highlighted item, or -1. */
  readonly activeIndex: number;
  readonly onPick: (item: Item) => void;
  /** The list suggests values for an input, which keeps the focus and handles the keys. */
  readonly servesInput?: boolean;
  /** Shown above the first of each run of items that share it. */
  readonly heading?: (item: Item) => string | undefined;
  /** For items whose visible text is not their accessible name. */
  readonly describe?: (item: Item) => { readonly name: string; readonly description?: string };
  readonly children: (item: Item, index: number) => ReactNode;
}

const ITEMS_PER_PAGE = 10;

/** The id of an option, for the `aria-activedescendant` of the element that has the focus. */
export const optionId = (listId: string, index: number): string | undefined =>
  index < 0 ? undefined : `${listId}-${index}`;

/** Where an arrow key leads among suggestions. It wraps around at both ends. */
export const nextSuggestion = (
  key: 'ArrowDown' | 'ArrowUp',
  index: number,
  count: number,
): number => (key === 'ArrowDown' ? index + 1 : Math.max(index, 0) - 1 + count) % count;

/** Waits a frame, since a floating list is positioned only after it is mounted. */
const scrollToOption = (option: HTMLElement | null): void =>
  void requestAnimationFrame(() => option?.scrollIntoView({ block: 'nearest' }));

/** A list with one highlighted item. The caller styles it and holds which item that is. */
export function Listbox<Item>(props: ListboxProps<Item>): ReactNode {
  const {
    id,
    label,
    items,
    activeIndex,
    onPick,
    servesInput,
    heading,
    describe,
    children,
    ...rest
  } = props;
  const pickByKey = (event: KeyboardEvent): void => {
    const next = rowAfterKey(event.key, activeIndex, items.length, ITEMS_PER_PAGE);
    const item = next === undefined ? undefined : items[next];
    if (item === undefined) return;
    event.preventDefault();
    onPick(item);
  };
  const option = (item: Item, index: number): ReactNode => {
    const previous = items[index - 1];
    const title = heading?.(item);
    const startsRun = title !== (previous === undefined ? undefined : heading?.(previous));
    const { name, description } = describe?.(item) ?? {};
    return (
      <Fragment key={optionId(id, index)}>
        {startsRun && <p aria-hidden>{title}</p>}
        {/* biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list or its input has the focus and the keys */}
        <div
          id={optionId(id, index)}
          ref={index === activeIndex ? scrollToOption : undefined}
          role="option"
          aria-label={name}
          aria-description={description}
          aria-selected={index === activeIndex}
          onClick={() => onPick(item)}
        >
          {children(item, index)}
        </div>
      </Fragment>
    );
  };
  return (
    <div
      {...rest}
      id={id}
      role="listbox"
      aria-label={label}
      aria-activedescendant={servesInput ? undefined : optionId(id, activeIndex)}
      tabIndex={servesInput ? -1 : 0}
      onKeyDown={servesInput ? undefined : pickByKey}
      onMouseDown={(event) => servesInput && event.preventDefault()}
    >
      {items.map(option)}
    </div>
  );
}
