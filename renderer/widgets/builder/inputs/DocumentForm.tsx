import { Plus } from 'lucide-react';
import { type ComponentType, type ReactNode, useRef } from 'react';
import {
  ANY_OPERAND,
  blankFor,
  hasNoInput,
  type Operand,
  type OperandField,
} from '../../../../core/filter';
import type { SampledField } from '../../../../core/query/sampled-fields';
import { useSettings } from '../../../state/settings';
import { Button } from '../../../ui/Button';
import { changeAndFocusItem } from '../focus';
import { Combobox } from './Combobox';
import { rankChoices } from './choices';
import styles from './Inputs.module.css';
import { RemoveButton } from './RemoveButton';

interface FieldValueProps {
  readonly label: string;
  readonly placeholder: string;
  readonly operand: Operand;
  readonly field: SampledField | undefined;
  readonly onChange: (operand: Operand) => void;
  readonly children: ReactNode;
}

interface DocumentFormProps {
  readonly label: string;
  readonly fields: readonly OperandField[];
  /** The sampled documents that this one is like. */
  readonly field: SampledField | undefined;
  readonly onChange: (operand: Operand) => void;
  /** Draws the value of one field, which may itself be a document. */
  readonly ValueInput: ComponentType<FieldValueProps>;
  readonly children: ReactNode;
}

/** A document as a name and a typed value to a line. */
export function DocumentForm(props: DocumentFormProps): ReactNode {
  const { label, fields, field, ValueInput, children } = props;
  const list = useRef<HTMLDivElement>(null);
  const change = (next: readonly OperandField[]): void =>
    props.onChange({ type: 'document', fields: next });
  const known = field?.children ?? [];
  const line = ({ name, value }: OperandField, at: number): ReactNode => {
    const rename = (text: string): void => {
      const like = known.find((child) => child.name === text);
      const fresh =
        like && hasNoInput([value], undefined) && blankFor(like, useSettings.getState());
      change(fields.with(at, { name: text, value: fresh || value }));
    };
    const unused = known
      .filter((child) => !fields.some((other) => other.name === child.name))
      .map((child) => ({ text: child.name, mono: true, pick: () => rename(child.name) }));
    return (
      <div key={at} className={styles.entry}>
        <Combobox
          label="Name"
          placeholder="name"
          mono
          text={name}
          choices={(typed) => rankChoices(unused, typed)}
          onType={rename}
        />
        <ValueInput
          label={`Value of ${name || 'the field'}`}
          placeholder="Value"
          operand={value}
          field={known.find((child) => child.name === name)}
          onChange={(next) => change(fields.with(at, { name, value: next }))}
        >
          <RemoveButton
            label={`Leave out ${name || 'the field'}`}
            onClick={() => change(fields.toSpliced(at, 1))}
          />
        </ValueInput>
      </div>
    );
  };
  const add = (): void =>
    changeAndFocusItem(
      () => change([...fields, { name: '', value: ANY_OPERAND }]),
      list.current,
      fields.length,
    );
  return (
    <fieldset aria-label={label} className={styles.form}>
      <div ref={list} className={styles.entries}>
        {fields.map(line)}
      </div>
      <div className={styles.formFoot}>
        <Button small variant="quiet" icon={Plus} aria-label="Add field" onClick={add}>
          Field
        </Button>
        {children}
      </div>
    </fieldset>
  );
}
