import { Plus } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useRef } from 'react';
import { isBlank, type Operand } from '../../../../core/filter';
import type { SampledField } from '../../../../core/query/sampled-fields';
import { IconButton } from '../../../ui/Button';
import { changeAndFocusItem } from '../focus';
import { useTail } from '../use-tail';
import styles from './Inputs.module.css';
import { OperandInput } from './OperandInput';
import { RemoveButton } from './RemoveButton';

interface OperandListProps {
  readonly values: readonly Operand[];
  readonly field: SampledField | undefined;
  readonly blank: Operand;
  /**
   * Set for values that an update stores. The list may then be empty, and commas do not split a
   * paste.
   */
  readonly stored?: boolean;
  readonly onChange: (values: readonly Operand[]) => void;
}

const SHOWN_AT_FIRST = 12;

/** An empty input like one that is filled in. */
const emptied = (operand: Operand): Operand => ({
  ...operand,
  text: undefined,
  fields: operand.fields?.map(({ name, value }) => ({ name, value: emptied(value) })),
});

export function OperandList({
  values,
  field,
  blank,
  stored,
  onChange,
}: OperandListProps): ReactNode {
  const list = useRef<HTMLDivElement>(null);
  // A pasted list is complete, so Enter then runs the query instead of adding a value.
  const pasted = useRef<readonly Operand[]>(values);
  const { countHidden, more } = useTail(values.length, SHOWN_AT_FIRST);
  const hidden = countHidden(values.length);
  const changeAt = (next: readonly Operand[], at: number): void =>
    changeAndFocusItem(
      () => onChange(next),
      list.current,
      Math.max(0, at - countHidden(next.length)),
    );
  const last = values.at(-1);
  const add = (): void =>
    changeAt([...values, last && last.type !== 'null' ? emptied(last) : blank], values.length);
  const item = (operand: Operand, at: number): ReactNode => {
    const remove = (): void => changeAt(values.toSpliced(at, 1), Math.max(0, at - 1));
    const onKeyDown = (event: KeyboardEvent): void => {
      const isSpare = isBlank(operand) && values.length > 1;
      if (isSpare && (event.key === 'Backspace' || event.key === 'Enter')) remove();
      else if (event.key === 'Enter' && !isBlank(operand) && !pasted.current.includes(operand))
        add();
      else return;
      event.preventDefault();
    };
    return (
      <OperandInput
        key={at}
        label={`Value ${at + 1}`}
        placeholder={values.length === 1 ? 'Value, or paste a list' : 'Value'}
        operand={operand}
        field={field}
        splitsAtCommas={!stored}
        onChange={(next) => onChange(values.with(at, next))}
        onList={(items) => {
          pasted.current = items;
          changeAt(values.toSpliced(at, 1, ...items), at + items.length - 1);
        }}
        onKeyDown={onKeyDown}
      >
        {(stored || values.length > 1) && (
          <RemoveButton label={`Remove value ${at + 1}`} onClick={remove} />
        )}
      </OperandInput>
    );
  };
  return (
    <>
      {more}
      <div ref={list} className={styles.list}>
        {values.slice(hidden).map((operand, at) => item(operand, hidden + at))}
      </div>
      {values.length === 0 && <span className="caption">no values</span>}
      <IconButton small icon={Plus} label="Add value" keys="Enter" onClick={add} />
    </>
  );
}
