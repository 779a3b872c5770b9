import { type ReactNode, useMemo } from 'react';
import { newCondition } from '../../../core/filter';
import type { SampledField } from '../../../core/query/sampled-fields';
import { ConditionTree } from './ConditionTree';
import { BuilderRoot, DisabledWhileStale } from './parts';
import { useStarterRow } from './use-builder-state';
import { type FilterState, useFilter } from './use-filter';

interface FilterRowsProps {
  readonly filter: FilterState;
  readonly fields: readonly SampledField[];
  /** Enter in a value. */
  readonly onSubmit?: () => void;
}

/** The builder, for a caller that holds its state. */
export function FilterRows({ filter, fields, onSubmit }: FilterRowsProps): ReactNode {
  const [group, change] = useStarterRow(filter.model, filter.change, newCondition);
  const scope = useMemo(() => ({ fields }), [fields]);
  return (
    <BuilderRoot label="Conditions" problems={filter.problems} onSubmit={onSubmit}>
      <DisabledWhileStale draft={filter}>
        <ConditionTree group={group} scope={scope} onChange={change} />
      </DisabledWhileStale>
    </BuilderRoot>
  );
}

interface FilterBuilderProps extends Omit<FilterRowsProps, 'filter'> {
  /** Shell syntax or Extended JSON. Empty text has no conditions. */
  readonly text: string;
  /** What `onChange` last gave. With it, rows that are off or unfinished outlast the component. */
  readonly stored?: string;
  /** While a row is unfinished the text has a gap, and does not parse. Pass it back as it is. */
  readonly onChange: (text: string, stored: string) => void;
}

/** A filter's text as rows. */
export function FilterBuilder({ text, stored, onChange, ...rest }: FilterBuilderProps): ReactNode {
  return <FilterRows filter={useFilter(text, stored, onChange)} {...rest} />;
}
