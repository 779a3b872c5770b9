import { ChevronDown } from 'lucide-react';
import type { ReactNode } from 'react';
import { Combobox } from './inputs/Combobox';
import { type ComboboxChoice, rankChoices } from './inputs/choices';
import styles from './inputs/Inputs.module.css';

interface Operator {
  readonly label: string;
  readonly name: string;
  readonly family: string;
}

interface OperatorPickerProps<Id extends string> {
  readonly label?: string;
  readonly value: Id;
  readonly operators: Readonly<Record<Id, Operator>>;
  /** Better words for this field's type. */
  readonly labels?: Partial<Record<Id, string>>;
  readonly families: readonly string[];
  /** These are listed first. */
  readonly usual: readonly Id[];
  readonly onChange: (id: Id) => void;
}

/** Operators in plain words, each with its name. Typing searches both. */
export function OperatorPicker<Id extends string>(props: OperatorPickerProps<Id>): ReactNode {
  const { value, operators, labels, families, usual, onChange } = props;
  const operatorLabel = (id: Id): string => labels?.[id] ?? operators[id].label;
  const choices = (typed: string): ComboboxChoice[] => {
    const choice = (id: Id, heading: string): ComboboxChoice => ({
      text: operatorLabel(id),
      detail: operators[id].name,
      searchesDetail: true,
      heading: typed === '' ? heading : undefined,
      current: id === value,
      pick: () => id !== value && onChange(id),
    });
    const others = (Object.keys(operators) as Id[]).filter((id) => !usual.includes(id));
    const byFamily = families.flatMap((family) =>
      others.filter((id) => operators[id].family === family).map((id) => choice(id, family)),
    );
    return rankChoices([...usual.map((id) => choice(id, 'For this field')), ...byFamily], typed);
  };
  return (
    <Combobox
      label={props.label ?? 'Operator'}
      className={styles.operator}
      text={operatorLabel(value)}
      picksFirst
      selectsAll
      choices={choices}
      after={
        <>
          <code>{operators[value].name}</code>
          <ChevronDown />
        </>
      }
    />
  );
}
