import { Check } from 'lucide-react';
import { Popover } from 'radix-ui';
import type { ReactNode, RefObject } from 'react';
import { classes } from '../../../ui/classes';
import { Listbox } from '../../../ui/Listbox';
import type { ComboboxChoice } from './choices';
import styles from './Inputs.module.css';

interface ChoiceListProps {
  readonly id: string;
  readonly anchor: RefObject<HTMLElement | null>;
  readonly choices: readonly ComboboxChoice[];
  readonly index: number;
  readonly onPick: (choice: ComboboxChoice) => void;
}

const keepFocus = (event: { preventDefault(): void }): void => event.preventDefault();
/** The list of a combobox. It floats above the window, so no scrolling panel cuts it off. */
export function ChoiceList({ id, anchor, choices, index, onPick }: ChoiceListProps): ReactNode {
  return (
    <Popover.Root open>
      <Popover.Anchor virtualRef={anchor as RefObject<HTMLElement>} />
      <Popover.Portal>
        <Popover.Content
          asChild
          className={styles.choices}
          align="start"
          sideOffset={3}
          collisionPadding={8}
          onOpenAutoFocus={keepFocus}
          onCloseAutoFocus={keepFocus}
        >
          <Listbox
            servesInput
            id={id}
            label="Choices"
            items={choices}
            activeIndex={index}
            onPick={onPick}
            heading={({ heading }) => heading}
            describe={({ text, detail }) => ({ name: text, description: detail })}
          >
            {({ text, detail, mono, color, current, searchesDetail }) => (
              <>
                <span className={classes('truncate', mono && 'mono')} style={{ color }}>
                  {text}
                </span>
                {current && <Check />}
                <small className={searchesDetail ? 'mono' : undefined}>{detail}</small>
              </>
            )}
          </Listbox>
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}
