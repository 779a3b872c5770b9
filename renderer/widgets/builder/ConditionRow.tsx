import { type ComponentType, type ReactNode, useMemo } from 'react';
import {
  type Condition,
  DATE_LABELS,
  elementScope,
  FILTER_OPERATORS,
  type FieldScope,
  type FilterOperatorId,
  fieldIn,
  type Group,
  OPERATOR_FAMILIES,
  usualOperators,
  withField,
  withOperator,
} from '../../../core/filter';
import { usualType } from '../../../core/query/sampled-fields';
import { useSettings } from '../../state/settings';
import { ConditionOperands } from './ConditionOperands';
import { FieldPicker } from './FieldPicker';
import { changeAndFocus } from './focus';
import { OperatorPicker } from './OperatorPicker';
import { RowFrame } from './RowFrame';
import styles from './Rows.module.css';
import type { TreeActions } from './tree-actions';

export interface ConditionTreeProps {
  readonly group: Group;
  /** Keep it the same between renders, or every row is drawn again. */
  readonly scope: FieldScope;
  readonly onChange: (group: Group) => void;
}

interface ConditionRowProps {
  readonly row: Condition;
  readonly scope: FieldScope;
  readonly actions: TreeActions;
  /** Draws the conditions on an array's elements, which can hold rows like this one. */
  readonly ElementConditions: ComponentType<ConditionTreeProps>;
}

export function ConditionRow({
  row,
  scope,
  actions,
  ElementConditions,
}: ConditionRowProps): ReactNode {
  const field = fieldIn(scope, row.field);
  const inner = useMemo(() => elementScope(field), [field]);
  const change = (next: Condition): void => actions.replace(row, next);
  const goOn = (next: Condition): void => changeAndFocus(() => change(next), row.id, 'value');
  const isDate = (row.values[0]?.type ?? usualType(field?.types ?? [])) === 'date';
  const where = row.where && (
    <ElementConditions
      group={row.where}
      scope={inner}
      onChange={(group) => change({ ...row, where: group })}
    />
  );
  return (
    <RowFrame
      row={row}
      label="Condition"
      actions={actions}
      operands={<ConditionOperands row={row} field={field} onChange={change} />}
      below={where}
    >
      {FILTER_OPERATORS[row.operator].withoutField ? (
        <span className={styles.subject}>The text index</span>
      ) : (
        <FieldPicker
          value={row.field}
          fields={scope.fields}
          element={scope.element}
          onChange={(path) => change({ ...row, field: path })}
          onSettle={(path, earlier, picked) =>
            (picked ? goOn : change)(
              withField({ ...row, field: earlier }, path, scope, useSettings.getState()),
            )
          }
        />
      )}
      <button
        type="button"
        className={styles.not}
        aria-label="Not"
        title="Match the documents that do not meet this condition ($not)"
        aria-pressed={row.negated === true}
        onClick={() => change({ ...row, negated: !row.negated })}
      >
        {row.negated ? 'not' : '+ not'}
      </button>
      <OperatorPicker<FilterOperatorId>
        value={row.operator}
        operators={FILTER_OPERATORS}
        labels={isDate ? DATE_LABELS : undefined}
        families={OPERATOR_FAMILIES}
        usual={usualOperators(field)}
        onChange={(id) => goOn(withOperator(row, id, field, useSettings.getState()))}
      />
    </RowFrame>
  );
}
