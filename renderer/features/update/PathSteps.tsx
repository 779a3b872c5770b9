import { createContext, type ReactNode, use, useMemo } from 'react';
import { isIndexStep, readStepIdentifier, splitPath } from '../../../core/bson';
import { elementScope, firstElementGroup } from '../../../core/filter';
import type { SampledField } from '../../../core/query/sampled-fields';
import {
  type ArrayStep,
  arraySteps,
  EMPTY_UPDATE,
  freeIdentifier,
  identifiersIn,
  type UpdateChange,
  type UpdateModel,
  withElementFilter,
  withoutOrphans,
  withPath,
  withSelector,
} from '../../../core/update';
import { useSettings } from '../../state/settings';
import { Button } from '../../ui/Button';
import { TextInput } from '../../ui/Controls';
import { ConditionTree } from '../../widgets/builder/ConditionTree';
import { changeAndFocusRow } from '../../widgets/builder/focus';
import { OperatorPicker } from '../../widgets/builder/OperatorPicker';
import { type ChangeActions, withRow } from './change-actions';
import styles from './Update.module.css';

/** Steps need the whole update, since rows can share the conditions on elements. */
export const ModelContext = createContext<UpdateModel>(EMPTY_UPDATE);

interface PathStepProps {
  readonly step: ArrayStep;
  readonly row: UpdateChange;
  readonly fields: readonly SampledField[];
  readonly actions: ChangeActions;
}

const FAMILY = 'What to change in this array';
const WHOLE = 'whole';

/** The selectors to choose among, each with its words. */
function selectorsFor(
  { step, row, fields }: PathStepProps,
  model: UpdateModel,
): Record<string, { label: string; name: string; family: string }> {
  const { selector = '', at, name, array } = step;
  const fresh = `$[${freeIdentifier(name, model)}]`;
  const shared = model.rows
    .flatMap((other) => (other.kind === 'change' ? arraySteps(other.path, fields) : []))
    .flatMap((other) => (other.name === name && other.array === array && other.selector) || [])
    .filter(readStepIdentifier);
  const isLast = splitPath(row.path).length <= at + Number(step.selector !== undefined);
  const labels: (readonly [string, string])[] = [
    ...(isLast || selector === '' ? [[WHOLE, 'the array itself'] as const] : []),
    ['$[]', 'every element'],
    ['$', 'the first matched'],
    [isIndexStep(selector) ? selector : '0', 'the element at'],
    ...shared.map(
      (other) => [other, other === selector ? 'elements where' : 'the same elements as'] as const,
    ),
    [fresh, readStepIdentifier(selector) ? 'other elements where' : 'elements where'],
  ];
  // The dot keeps the order, because JavaScript lists numeric keys before all others.
  return Object.fromEntries(
    labels.map(([id, label]) => [
      `.${id}`,
      { label, name: id.startsWith('$') ? id : '', family: FAMILY },
    ]),
  );
}

/** One array on a row's path, and which of its elements the change reaches. */
export function PathStep(props: PathStepProps): ReactNode {
  const { step, row, fields, actions } = props;
  const { selector, name, array } = step;
  const model = use(ModelContext);
  const scope = useMemo(() => elementScope(array), [array]);
  const identifier = readStepIdentifier(selector ?? '');
  const where = model.elementFilters.find((filter) => filter.name === identifier)?.where;
  const first = model.rows.find(
    (other) => other.kind === 'change' && identifiersIn(other).includes(identifier ?? ''),
  );

  const choose = (chosen: string): void => {
    const settings = useSettings.getState();
    const path = withSelector(row.path, step, chosen === WHOLE ? undefined : chosen);
    const added = readStepIdentifier(chosen);
    const isNew = added && !model.elementFilters.some((filter) => filter.name === added);
    const group = firstElementGroup(array, settings);
    const next = withPath(row, path, fields, settings);
    const edit = (now: UpdateModel): UpdateModel =>
      withoutOrphans(withRow(isNew ? withElementFilter(now, added, group) : now, row, next), now);
    changeAndFocusRow(() => actions.edit(edit), group.rows[0]);
  };
  return (
    <fieldset aria-label={`In ${name}`} className={styles.step}>
      <div className={styles.option}>
        <span>
          In <code>{name}</code>
        </span>
        <OperatorPicker
          label={`Elements of ${name}`}
          value={`.${selector ?? WHOLE}`}
          operators={selectorsFor(props, model)}
          families={[FAMILY]}
          usual={[]}
          onChange={(id) => choose(id.slice(1))}
        />
        {selector !== undefined && isIndexStep(selector) && (
          <TextInput
            small
            mono
            className={styles.count}
            aria-label={`Index in ${name}`}
            inputMode="numeric"
            value={selector}
            onFocus={({ target }) => target.select()}
            onChange={(text) => {
              const index = String(Number(text.replace(/\D/g, '').slice(0, 9)));
              actions.replace(row, { ...row, path: withSelector(row.path, step, index) });
            }}
          />
        )}
        {selector === '$' && <span>by the filter's condition on {name}</span>}
        {where && first !== row && <span>as above</span>}
        {selector && identifier && !where && (
          <Button small onClick={() => choose(selector)}>
            Choose the elements
          </Button>
        )}
      </div>
      {identifier && where && first === row && (
        <ConditionTree
          group={where}
          scope={scope}
          onChange={(group) => actions.edit((now) => withElementFilter(now, identifier, group))}
        />
      )}
    </fieldset>
  );
}
