import { Braces } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import { elementScope, newRawRow, type RowProblems } from '../../../core/filter';
import type { SampledField } from '../../../core/query/sampled-fields';
import {
  type ElementFilter,
  identifiersIn,
  newChange,
  type UpdateModel,
  type UpdateRow,
} from '../../../core/update';
import { ConditionTree } from '../../widgets/builder/ConditionTree';
import { changeAndFocus } from '../../widgets/builder/focus';
import { RemoveButton } from '../../widgets/builder/inputs/RemoveButton';
import {
  AddButtons,
  BuilderHeader,
  BuilderRoot,
  DisabledWhileStale,
  TruncatedRows,
} from '../../widgets/builder/parts';
import { RawClause } from '../../widgets/builder/RawClause';
import {
  type BuilderState,
  useStableEdit,
  useStarterRow,
} from '../../widgets/builder/use-builder-state';
import { ChangeRow } from './ChangeRow';
import { type ChangeActions, changeActions } from './change-actions';
import { ModelContext } from './PathSteps';
import styles from './Update.module.css';

interface UpdateRowsProps {
  readonly draft: BuilderState<UpdateModel>;
  readonly problems: RowProblems;
  readonly fields: readonly SampledField[];
}

export function UpdateRows({ draft, problems, fields }: UpdateRowsProps): ReactNode {
  const [model, change] = useStarterRow(draft.model, draft.change, newChange);
  const edit = useStableEdit(model, change);
  const actions = useMemo(() => changeActions(edit), [edit]);
  const add = (row: UpdateRow): void =>
    changeAndFocus(() => edit((now) => ({ ...now, rows: [...now.rows, row] })), row.id);
  const named = model.rows.flatMap((row) => (row.kind === 'change' ? identifiersIn(row) : []));
  const loose = model.elementFilters.filter(
    ({ name }, at, all) => !named.includes(name) || all.findIndex((f) => f.name === name) < at,
  );
  return (
    <BuilderRoot label="Changes" problems={problems}>
      <DisabledWhileStale draft={draft}>
        <BuilderHeader>
          <AddButtons
            additions={[
              { label: 'Change', run: () => add(newChange()) },
              { label: 'Raw clause', icon: Braces, run: () => add(newRawRow()) },
            ]}
          />
        </BuilderHeader>
        <ModelContext value={model}>
          <TruncatedRows rows={model.rows}>
            {(row) =>
              row.kind === 'change' ? (
                <ChangeRow key={row.id} row={row} fields={fields} actions={actions} />
              ) : (
                <RawClause
                  key={row.id}
                  row={row}
                  actions={actions}
                  fields={fields}
                  kind="update"
                  placeholder="{ $bit: { flags: { and: 6, or: 1 } } }"
                />
              )
            }
          </TruncatedRows>
        </ModelContext>
        {loose.map((filter) => (
          <LooseFilter key={filter.where.id} filter={filter} edit={edit} />
        ))}
      </DisabledWhileStale>
    </BuilderRoot>
  );
}

const UNKNOWN_ELEMENTS = elementScope(undefined);

/** An array filter that no row's path uses. A raw clause may use it, or it may be left over. */
function LooseFilter({
  filter,
  edit,
}: { readonly filter: ElementFilter } & Pick<ChangeActions, 'edit'>): ReactNode {
  const replace = (...filters: ElementFilter[]): void =>
    edit((model) => ({
      ...model,
      elementFilters: model.elementFilters.flatMap((other) => (other === filter ? filters : other)),
    }));
  const identifier = `$[${filter.name}]`;
  return (
    <fieldset aria-label={`Conditions for ${identifier}`} className={styles.step}>
      <div className={styles.option}>
        <code>{identifier}</code>
        <span>means the elements where</span>
        <RemoveButton label={`Remove ${identifier}`} onClick={() => replace()} />
      </div>
      <ConditionTree
        group={filter.where}
        scope={UNKNOWN_ELEMENTS}
        onChange={(where) => replace({ ...filter, where })}
      />
    </fieldset>
  );
}
