import { memo, type ReactNode, useMemo } from 'react';
import { blankFor, elementScope } from '../../../core/filter';
import type { SampledField } from '../../../core/query/sampled-fields';
import {
  arraySteps,
  fieldAt,
  operandField,
  pathThroughArrays,
  UPDATE_FAMILIES,
  UPDATE_OPERATORS,
  type UpdateChange,
  type UpdateOperatorId,
  usualChanges,
  withChangeOperator,
  withoutOrphans,
  withPath,
} from '../../../core/update';
import { useSettings } from '../../state/settings';
import { ConditionTree } from '../../widgets/builder/ConditionTree';
import { FieldPicker } from '../../widgets/builder/FieldPicker';
import { changeAndFocus, changeAndFocusRow } from '../../widgets/builder/focus';
import { OperandInput } from '../../widgets/builder/inputs/OperandInput';
import { OperandList } from '../../widgets/builder/inputs/OperandList';
import { OperatorPicker } from '../../widgets/builder/OperatorPicker';
import { RowFrame } from '../../widgets/builder/RowFrame';
import { type ChangeActions, withRow } from './change-actions';
import { PathStep } from './PathSteps';
import { PushOptions } from './PushOptions';

interface ChangeRowProps {
  readonly row: UpdateChange;
  readonly fields: readonly SampledField[];
  readonly actions: ChangeActions;
}

export const ChangeRow = memo(function ChangeRow(props: ChangeRowProps): ReactNode {
  const { row, fields, actions } = props;
  const settings = useSettings();
  const field = useMemo(() => fieldAt(row.path, fields), [row.path, fields]);
  const elements = useMemo(() => elementScope(field), [field]);
  const change = (next: UpdateChange): void => actions.replace(row, next);
  const settlePath = (path: string, earlier: string, picked: boolean): void => {
    const entered = pathThroughArrays(path, earlier, fields);
    const next = withPath({ ...row, path: earlier }, entered, fields, settings);
    if (!picked) change(next);
    else {
      const edit = (): void =>
        actions.edit((model) => withoutOrphans(withRow(model, row, next), model));
      changeAndFocus(edit, row.id, 'value');
    }
  };
  const changeOperator = (id: UpdateOperatorId): void => {
    const next = withChangeOperator(row, id, field, settings);
    const condition = next.where?.rows[0];
    if (condition) changeAndFocusRow(() => change(next), condition);
    else changeAndFocus(() => change(next), row.id, 'value');
  };

  const steps = arraySteps(row.path, fields);
  const operands = <ChangeOperands row={row} field={field} change={change} />;
  const { takesPushOptions } = UPDATE_OPERATORS[row.operator];
  const below = (steps.length > 0 || row.where || takesPushOptions) && (
    <>
      {steps.map((step) => (
        <PathStep key={step.at} step={step} {...props} />
      ))}
      {row.where && steps.length > 0 && <p className="caption">Remove the elements where</p>}
      {row.where && (
        <ConditionTree
          group={row.where}
          scope={elements}
          onChange={(where) => change({ ...row, where })}
        />
      )}
      {takesPushOptions && <PushOptions row={row} scope={elements} onChange={change} />}
    </>
  );
  return (
    <RowFrame row={row} label="Change" actions={actions} operands={operands} below={below}>
      <FieldPicker
        label="Path"
        value={row.path}
        fields={fields}
        onChange={(path) => change({ ...row, path })}
        onSettle={settlePath}
      />
      <OperatorPicker<UpdateOperatorId>
        value={row.operator}
        operators={UPDATE_OPERATORS}
        families={UPDATE_FAMILIES}
        usual={usualChanges(field)}
        onChange={changeOperator}
      />
    </RowFrame>
  );
});

interface ChangeOperandsProps extends Pick<ChangeRowProps, 'row'> {
  readonly field: SampledField | undefined;
  readonly change: (row: ChangeRowProps['row']) => void;
}

function ChangeOperands({ row, field, change }: ChangeOperandsProps): ReactNode {
  const settings = useSettings();
  const { operand, slots } = UPDATE_OPERATORS[row.operator];
  const like = operandField(row.operator, field);
  const [slot] = slots;
  const [value] = row.values;
  const addsToDecimal = row.operator === 'inc' && like?.meaning?.kind === 'scaled';
  const isList = operand === 'each' || operand === 'list';
  return isList ? (
    <OperandList
      stored
      values={row.values}
      field={like}
      blank={blankFor(like, settings)}
      onChange={(values) => change({ ...row, values })}
    />
  ) : (
    slot && value && (
      <OperandInput
        label={slot.label}
        operand={value}
        fixedType={slot.type === 'string'}
        field={slot.type === 'value' || addsToDecimal ? like : undefined}
        onChange={(next) => change({ ...row, values: [next] })}
      />
    )
  );
}
