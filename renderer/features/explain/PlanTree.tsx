import { CornerDownRight } from 'lucide-react';
import type { ReactNode } from 'react';
import type { PlanStep } from '../../../core/explain';
import { Badge } from '../../ui/Feedback';
import { formatCount, formatDuration } from '../../ui/format';
import table from '../../ui/Table.module.css';
import styles from './Explain.module.css';

const STAGE_DESCRIPTIONS: Readonly<Record<string, string>> = {
  COLLSCAN: 'Scan the collection',
  IXSCAN: 'Scan an index',
  EXPRESS_IXSCAN: 'Look up one key',
  CLUSTERED_IXSCAN: 'Scan a range of _id',
  EXPRESS_CLUSTERED_IXSCAN: 'Look up by _id',
  GEO_NEAR_2D: 'Search by distance',
  GEO_NEAR_2DSPHERE: 'Search by distance',
  SHARD_MERGE: 'Combine shards',
  IDHACK: 'Look up by _id',
  COUNT_SCAN: 'Count index keys',
  DISTINCT_SCAN: 'Skip through an index',
  FETCH: 'Fetch documents',
  SORT: 'Sort in memory',
  SORT_MERGE: 'Merge in order',
  GROUP: 'Group',
  EQ_LOOKUP: 'Join',
  OR: 'Combine branches',
  LIMIT: 'Limit',
  SKIP: 'Skip',
  PROJECTION_SIMPLE: 'Choose fields',
  PROJECTION_DEFAULT: 'Choose fields',
  PROJECTION_COVERED: 'Take fields from the index',
};

const COSTLY = ['COLLSCAN', 'SORT'];
const INDENT = 16;

const flattenSteps = (
  step: PlanStep,
  depth: number,
  id: string,
): { step: PlanStep; depth: number; id: string }[] => [
  { step, depth, id },
  ...step.inputs.flatMap((input, index) => flattenSteps(input, depth + 1, `${id}.${index}`)),
];

/** Each step takes its rows from those indented below it. */
export function PlanTree({ root }: { readonly root: PlanStep }): ReactNode {
  const figure = (value: number | undefined, format = formatCount): ReactNode => (
    <td className={table.number}>{value !== undefined && format(value)}</td>
  );
  return (
    <table className={`${table.table} ${styles.plan}`} aria-label="Plan">
      <thead>
        <tr>
          <th>Step</th>
          {['Keys', 'Documents', 'Returned', 'Time'].map((title) => (
            <th key={title} className={table.number}>
              {title}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {flattenSteps(root, 0, '').map(
          ({
            step: { stage, join, isClustered, index, detail, keys, documents, returned, millis },
            depth,
            id,
          }) => (
            <tr key={id}>
              <th scope="row">
                <span className="row" style={{ paddingLeft: Math.max(0, depth - 1) * INDENT }}>
                  {depth > 0 && <CornerDownRight className="muted" />}
                  <span className={styles.meaning}>{STAGE_DESCRIPTIONS[stage]}</span>
                  <Badge
                    tone={
                      (COSTLY.includes(stage) && !isClustered) || join?.scans
                        ? 'warning'
                        : undefined
                    }
                  >
                    {stage}
                  </Badge>
                  <code className="truncate muted" title={index ?? detail}>
                    {index ?? detail}
                  </code>
                </span>
              </th>
              {figure(keys)}
              {figure(documents)}
              {figure(returned)}
              {figure(millis, formatDuration)}
            </tr>
          ),
        )}
      </tbody>
    </table>
  );
}
