import { type ReactNode, useEffect, useMemo, useState } from 'react';
import { decodeStored } from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import type { ResultSet } from '../../state/result-set';
import { EMPTY_LAYOUT } from '../../state/workspace';
import { onDemand } from '../../ui/on-demand';
import { openDialog } from '../../ui/overlays';
import type { ColumnControls } from './column-actions';
import type { DocumentActions } from './document-actions';
import { ResultsView } from './ResultsView';

const DocumentDialog = onDemand(async () => (await import('./DocumentDialog')).DocumentDialog);

const VIEWING: DocumentActions = {
  open: (row) =>
    void openDialog((close) => <DocumentDialog document={decodeStored(row)} onClose={close} />),
};

interface ReadOnlyResultsProps
  extends Pick<ColumnControls, 'sort' | 'onSort'>,
    Pick<DocumentActions, 'meaningAt'> {
  readonly label: string;
  /** Started here, and disposed of when it is replaced or no longer shown. */
  readonly results: ResultSet;
  readonly tools?: ReactNode;
  readonly empty: ReactNode;
}

/** Rows that are only looked at, with a layout that lasts as long as the view. */
export function ReadOnlyResults({ results, meaningAt, ...rest }: ReadOnlyResultsProps): ReactNode {
  const actions = useMemo(() => ({ ...VIEWING, meaningAt }), [meaningAt]);
  const [view, setView] = useState<Tab['view']>('grid');
  const [layout, setLayout] = useState(EMPTY_LAYOUT);
  const [isInspecting, setInspecting] = useState(false);
  useEffect(() => {
    results.loadMore();
    return () => results.dispose();
  }, [results]);
  return (
    <ResultsView
      {...rest}
      results={results}
      actions={actions}
      view={view}
      onView={setView}
      isInspecting={isInspecting}
      onInspect={setInspecting}
      layout={layout}
      onLayout={setLayout}
    />
  );
}
