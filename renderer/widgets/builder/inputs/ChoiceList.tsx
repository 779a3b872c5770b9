import { Check } from 'lucide-react';
import { Popover } from 'radix-ui';
import { Fragment, type ReactNode, type RefObject } from 'react';
import { classes } from '../../../ui/classes';
import type { Choice } from './choices';
import styles from './Inputs.module.css';

interface ChoiceListProps {
  readonly id: string;
  readonly anchor: RefObject<HTMLElement | null>;
  readonly choices: readonly Choice[];
  readonly index: number;
  readonly onPick: (choice: Choice) => void;
}

const keepFocus = (event: { preventDefault(): void }): void => event.preventDefault();
const reveal = (option: HTMLElement | null): void =>
  void requestAnimationFrame(() => option?.scrollIntoView({ block: 'nearest' }));

/** The list of a combobox. It floats above the window, so no scrolling panel cuts it off. */
export function ChoiceList({ id, anchor, choices, index, onPick }: ChoiceListProps): ReactNode {
  return (
    <Popover.Root open>
      <Popover.Anchor virtualRef={anchor as RefObject<HTMLElement>} />
      <Popover.Portal>
        <Popover.Content
          id={id}
          role="listbox"
          aria-label="Choices"
          className={styles.choices}
          align="start"
          sideOffset={3}
          collisionPadding={8}
          onOpenAutoFocus={keepFocus}
          onCloseAutoFocus={keepFocus}
          onMouseDown={keepFocus}
        >
          {choices.map((choice, at) => {
            const { text, detail, heading, mono, color, current, searchesDetail } = choice;
            const key = `${id}-${at}`;
            return (
              <Fragment key={key}>
                {heading !== choices[at - 1]?.heading && <p aria-hidden>{heading}</p>}
                {/* biome-ignore lint/a11y/useKeyWithClickEvents: the input has the keys */}
                <div
                  id={key}
                  ref={at === index ? reveal : undefined}
                  role="option"
                  tabIndex={-1}
                  aria-label={text}
                  aria-description={detail}
                  aria-selected={at === index}
                  onClick={() => onPick(choice)}
                >
                  <span className={classes('truncate', mono && 'mono')} style={{ color }}>
                    {text}
                  </span>
                  {current && <Check />}
                  <small className={searchesDetail ? 'mono' : undefined}>{detail}</small>
                </div>
              </Fragment>
            );
          })}
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}
