import { CaseSensitive } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  blankForSlot,
  blankToCompare,
  type Condition,
  FILTER_OPERATORS,
  isArrayField,
  NUMBER_OPERAND,
  type Operand,
  type OperandKind,
  type OperandSlot,
  PERIOD_UNITS,
  toElementField,
} from '../../../core/filter';
import type { SampledField } from '../../../core/query/sampled-fields';
import { useSettings } from '../../state/settings';
import { IconButton } from '../../ui/Button';
import { Checkbox, Select, TextInput } from '../../ui/Controls';
import { Corners } from './inputs/Corners';
import styles from './inputs/Inputs.module.css';
import { OperandInput } from './inputs/OperandInput';
import { OperandList } from './inputs/OperandList';
import { TypeList } from './inputs/TypeList';

interface OperandsProps {
  readonly row: Condition;
  readonly field: SampledField | undefined;
  readonly onChange: (row: Condition) => void;
}

const comparedField = (field: SampledField | undefined): SampledField | undefined =>
  isArrayField(field) ? toElementField(field) : field;

function Slots({ row, field, onChange }: OperandsProps): ReactNode {
  const { slots, family, operand: kind } = FILTER_OPERATORS[row.operator];
  const settings = useSettings();
  const values = slots.map(
    (slot, at) => row.values[at] ?? blankForSlot(slot, blankToCompare(field, settings)),
  );
  const listOperator = FILTER_OPERATORS[row.operator].forPastedList;
  const asList =
    listOperator &&
    ((list: Operand[]): void => onChange({ ...row, operator: listOperator, values: list }));
  const input = (slot: OperandSlot, operand: Operand, at: number): ReactNode => {
    const change = (next: Operand): void => onChange({ ...row, values: values.with(at, next) });
    // A pasted "10.75, 59.91" fills this input and the next.
    const isPoint = family === 'Location' && slot.type === 'number';
    const fillFromHere = (list: Operand[]): void =>
      onChange({ ...row, values: values.map((value, index) => list[index - at] ?? value) });
    if (slot.type === 'boolean') {
      return (
        <Checkbox
          key={slot.label}
          checked={operand.text === 'true'}
          onChange={(on) => change({ type: 'boolean', text: on ? 'true' : undefined })}
        >
          {slot.label}
        </Checkbox>
      );
    }
    return (
      <OperandInput
        key={slot.label}
        label={slot.label}
        showLabel={slots.length > 1}
        placeholder={slot.optional ? 'optional' : undefined}
        operand={operand}
        fixedType={slot.type !== 'value'}
        field={slot.type === 'value' || kind === 'text' ? comparedField(field) : undefined}
        onChange={change}
        splitsAtCommas={isPoint}
        onList={isPoint ? fillFromHere : asList}
      />
    );
  };
  return slots.map((slot, at) => values[at] && input(slot, values[at], at));
}

function Text(props: OperandsProps): ReactNode {
  const { row, onChange } = props;
  return (
    <>
      <Slots {...props} />
      <IconButton
        small
        icon={CaseSensitive}
        label="Ignore case"
        aria-pressed={row.flags === 'i'}
        onClick={() => onChange({ ...row, flags: row.flags ? '' : 'i' })}
      />
    </>
  );
}

function Pattern(props: OperandsProps): ReactNode {
  const { row, onChange } = props;
  return (
    <>
      <Slots {...props} />
      <TextInput
        small
        mono
        className={styles.flags}
        aria-label="Flags"
        title="i ignores case, m matches at each line, s lets . match a line break, x ignores spaces"
        placeholder="flags"
        value={row.flags ?? ''}
        onChange={(flags) => onChange({ ...row, flags })}
      />
    </>
  );
}

const UNIT_OPTIONS = Object.keys(PERIOD_UNITS).map((unit) => ({ value: unit, label: unit }));

function Period({ row, onChange }: OperandsProps): ReactNode {
  const [count = NUMBER_OPERAND, unit = { type: 'string' }] = row.values;
  return (
    <>
      <OperandInput
        label="Number"
        operand={count}
        fixedType
        onChange={(next) => onChange({ ...row, values: [next, unit] })}
      />
      <Select
        small
        aria-label="Unit"
        value={unit.text ?? 'days'}
        options={UNIT_OPTIONS}
        onChange={(text) => onChange({ ...row, values: [count, { type: 'string', text }] })}
      />
    </>
  );
}

function List({ row, field, onChange }: OperandsProps): ReactNode {
  return (
    <OperandList
      values={row.values}
      field={comparedField(field)}
      blank={blankToCompare(field, useSettings())}
      onChange={(values) => onChange({ ...row, values })}
    />
  );
}

const INPUTS: Record<OperandKind, (props: OperandsProps) => ReactNode> = {
  slots: Slots,
  length: Slots,
  circle: Slots,
  period: Period,
  text: Text,
  pattern: Pattern,
  list: List,
  where: () => null,
  types: ({ row, onChange }) => (
    <TypeList values={row.values} onChange={(values) => onChange({ ...row, values })} />
  ),
  ring: ({ row, onChange }) => (
    <Corners values={row.values} onChange={(values) => onChange({ ...row, values })} />
  ),
};

/** The inputs that the row's operator asks for. */
export function ConditionOperands(props: OperandsProps): ReactNode {
  const Inputs = INPUTS[FILTER_OPERATORS[props.row.operator].operand];
  return <Inputs {...props} />;
}
