import { type LucideIcon, Plus } from 'lucide-react';
import { createContext, type ReactNode, use, useRef } from 'react';
import type { RowProblems } from '../../../core/filter';
import { Button } from '../../ui/Button';
import { Notice } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import styles from './Rows.module.css';
import type { BuilderState } from './use-builder-state';
import { useTail } from './use-tail';

const ProblemsContext = createContext<RowProblems>(new Map());

interface BuilderRootProps {
  readonly label: string;
  readonly problems: RowProblems;
  readonly onSubmit?: () => void;
  readonly children: ReactNode;
}

/** Holds a builder's rows, and tells each its problem. */
export function BuilderRoot({ label, problems, onSubmit, children }: BuilderRootProps): ReactNode {
  // Keep the old map while the problems are the same, so that a keystroke does not redraw every
  // row.
  const known = useRef(problems);
  const same =
    known.current.size === problems.size &&
    [...problems].every(([id, problem]) => known.current.get(id) === problem);
  if (!same) known.current = problems;
  return (
    <section
      aria-label={label}
      className={styles.root}
      onKeyDown={({ key, target, defaultPrevented, currentTarget }) => {
        const inInput = target instanceof HTMLInputElement && currentTarget.contains(target);
        if (key === 'Enter' && inInput && !defaultPrevented) onSubmit?.();
      }}
    >
      <ProblemsContext value={known.current}>{children}</ProblemsContext>
    </section>
  );
}

/**
 * These problems are shown only as an outline on the input, because a message would shift the rows.
 */
const NOTHING_ENTERED = /(Enter a value|Choose a field)\.$/;

export function RowProblem({ id }: { readonly id: string }): ReactNode {
  const problem = use(ProblemsContext).get(id);
  return (
    problem && (
      <p role="status" className={NOTHING_ENTERED.test(problem) ? styles.unseen : styles.problem}>
        {problem}
      </p>
    )
  );
}

export const RowList = ({ children }: { readonly children: ReactNode }): ReactNode => (
  <div className={styles.rows}>{children}</div>
);

const ROWS_SHOWN_AT_FIRST = 100;

export function TruncatedRows<Row>({
  rows,
  children: draw,
}: {
  readonly rows: readonly Row[];
  readonly children: (row: Row) => ReactNode;
}): ReactNode {
  const { countHidden, more } = useTail(rows.length, ROWS_SHOWN_AT_FIRST);
  return (
    <RowList>
      {more}
      {rows.slice(countHidden(rows.length)).map(draw)}
    </RowList>
  );
}

/** The line above a list of rows. The outermost one counts the builder's problems. */
export function BuilderHeader({
  inner,
  children,
}: {
  readonly inner?: boolean;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <div className={styles.header}>
      {children}
      {!inner && <ProblemCount />}
    </div>
  );
}

/** Counts the unfinished rows, which may be scrolled out of sight. */
function ProblemCount(): ReactNode {
  const { size } = use(ProblemsContext);
  return (
    size > 0 && (
      <span className={styles.count} title="Finish, switch off or remove the marked rows">
        {plural(size, 'row')} to finish
      </span>
    )
  );
}

/**
 * When the text has a syntax error, the rows are disabled, because a click on one would overwrite
 * the text.
 */
export function DisabledWhileStale<Model>({
  draft: { stale, model, change },
  children,
}: {
  readonly draft: BuilderState<Model>;
  readonly children: ReactNode;
}): ReactNode {
  return (
    <>
      {stale && (
        <Notice
          tone="info"
          actions={
            <Button small onClick={() => change(model)}>
              Go back to these rows
            </Button>
          }
        >
          The text has an error, so these rows are disabled.
        </Notice>
      )}
      <div inert={stale !== undefined} className={styles.rows}>
        {children}
      </div>
    </>
  );
}

export interface RowAddition {
  readonly label: string;
  readonly icon?: LucideIcon;
  run(): void;
}

export function AddButtons({
  additions,
}: {
  readonly additions: readonly RowAddition[];
}): ReactNode {
  return additions.map(({ label, icon = Plus, run }) => (
    <Button
      key={label}
      small
      variant="quiet"
      icon={icon}
      aria-label={`Add ${label.toLowerCase()}`}
      onClick={run}
    >
      {label}
    </Button>
  ));
}
