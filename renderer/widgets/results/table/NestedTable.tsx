import { ChevronRight, Inbox } from 'lucide-react';
import { Fragment, type ReactNode, useMemo, useState } from 'react';
import { formatPath, type Path } from '../../../../core/bson';
import type { ColumnLayout } from '../../../../core/contract';
import { idText } from '../../../state/document-id';
import { ResultSet } from '../../../state/result-set';
import { useSettings } from '../../../state/settings';
import { EMPTY_LAYOUT } from '../../../state/workspace';
import { Button } from '../../../ui/Button';
import { EmptyState } from '../../../ui/Feedback';
import { plural } from '../../../ui/format';
import { columnKey } from '../columns';
import { type OpenTable, openTable, stepThroughTables } from '../open-table';
import styles from '../ResultsView.module.css';
import { RowsView, type RowsViewProps } from '../RowsView';
import { nestedActions, readNestedRows } from './nested-rows';

/** An array or a subdocument of one row, with the keys, menus and editing of any grid. */
export function NestedTable({
  table,
  ...outer
}: RowsViewProps & { readonly table: OpenTable }): ReactNode {
  const { document, path } = table;
  const key = columnKey(path);
  // Each table that was visited keeps its selection and its columns for the way back.
  const [visited] = useState(() => new Map<string, ResultSet>());
  const [layouts, setLayouts] = useState<Readonly<Record<string, ColumnLayout>>>({});
  const results = visited.get(key) ?? ResultSet.withoutCursor();
  visited.set(key, results);
  const nested = useMemo(() => {
    const read = readNestedRows({ document, path });
    results.hold(read.rows);
    return read;
  }, [results, document, path]);
  const actions = useMemo(
    () => nestedActions(outer.actions, { document, path }, nested),
    [outer.actions, document, path, nested],
  );
  return (
    <RowsView
      key={key}
      label={outer.label}
      results={results}
      actions={actions}
      view="grid"
      layout={layouts[key] ?? EMPTY_LAYOUT}
      onLayout={(layout) => setLayouts({ ...layouts, [key]: layout })}
      isInspecting={outer.isInspecting}
      onInspect={outer.onInspect}
      lead={<Breadcrumb results={outer.results} label={outer.label} table={table} />}
      tools={
        nested.isArray && (
          <span className={`caption ${styles.itemCount}`}>
            {plural(nested.rows.length, 'item')}
          </span>
        )
      }
      empty={<EmptyState icon={Inbox} title={`${formatPath(path)} is empty`} />}
    />
  );
}

interface BreadcrumbProps extends Pick<RowsViewProps, 'results' | 'label'> {
  readonly table: OpenTable;
}

function Breadcrumb({ results, label, table: { document, path } }: BreadcrumbProps): ReactNode {
  const steps = path.map((_, at): Path => path.slice(0, at + 1));
  return (
    <nav aria-label="Breadcrumb" className={styles.breadcrumb}>
      <Button small variant="quiet" onClick={() => stepThroughTables(results, -Infinity)}>
        {label}
      </Button>
      <ChevronRight />
      <code className="muted truncate">{idText(document, useSettings()) || 'row'}</code>
      {steps.map((step) => (
        <Fragment key={step.length}>
          <ChevronRight />
          {step.length === path.length ? (
            <span aria-current="location" className="heading truncate">
              {formatPath(step.slice(-1))}
            </span>
          ) : (
            <Button small variant="quiet" onClick={() => openTable(results, document, step)}>
              {formatPath(step.slice(-1))}
            </Button>
          )}
        </Fragment>
      ))}
    </nav>
  );
}
