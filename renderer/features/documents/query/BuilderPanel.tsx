import { type ReactNode, useCallback, useMemo } from 'react';
import type { ServerCall } from '../../../../core/codegen/server-call';
import type { Tab } from '../../../../core/contract';
import { compileQuery } from '../../../../core/query';
import { decodeFindQuery } from '../../../../core/query/find-query';
import type { SampledField } from '../../../../core/query/sampled-fields';
import { compiledQuery } from '../../../state/tab/query';
import { runQuery } from '../../../state/tab/query-runs';
import { FilterRows } from '../../../widgets/builder/FilterBuilder';
import { useBuilderUndo } from '../../../widgets/builder/undo';
import { useTabFilter } from '../../../widgets/builder/use-filter';
import { QueryPreview } from '../../../widgets/preview/QueryPreview';
import { Split } from '../../../widgets/Split';

interface BuilderPanelProps {
  readonly tab: Tab;
  readonly fields: readonly SampledField[];
  /** Told how high the rows are, whenever that changes. */
  readonly onHeight: (height: number) => void;
}

export function BuilderPanel({ tab, fields, onHeight }: BuilderPanelProps): ReactNode {
  const { id, target, query } = tab;
  const rows = useTabFilter(tab);
  const undoArea = useBuilderUndo('filter');
  // The typed text is what runs. While it is unfinished, the preview uses the rows to show the
  // gaps.
  const typed = compiledQuery(query).filter;
  const filter = typed ?? (rows.stale ? undefined : rows.sketch);
  const serverCall = useMemo((): ServerCall | undefined => {
    const options = compileQuery({ ...query, filter: '' }).query;
    const { database, collection } = target;
    return filter && options && { ...decodeFindQuery(options), filter, database, collection };
  }, [target, query, filter]);
  const measure = useCallback(
    (element: HTMLDivElement): (() => void) => {
      const observer = new ResizeObserver(() => onHeight(element.offsetHeight));
      observer.observe(element);
      return () => observer.disconnect();
    },
    [onHeight],
  );
  return (
    <div className="pane" {...undoArea}>
      <Split
        id="preview"
        label="the preview"
        at="right"
        side={<QueryPreview serverCall={serverCall} unfinished={!typed} />}
        size={Math.round(innerWidth * 0.4 - 140)}
        minSize={220}
        minMainSize={360}
      >
        <div className="scroll">
          <div ref={measure} style={{ padding: '7px 8px 10px 12px' }}>
            <FilterRows filter={rows} fields={fields} onSubmit={() => runQuery(id)} />
          </div>
        </div>
      </Split>
    </div>
  );
}
