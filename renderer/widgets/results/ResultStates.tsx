import { CirclePause } from 'lucide-react';
import type { ReactNode } from 'react';
import { runCommand } from '../../state/commands';
import type { ResultSet } from '../../state/result-set';
import { Button } from '../../ui/Button';
import { EmptyState, ErrorNotice, ErrorState, Notice } from '../../ui/Feedback';

interface ResultProps {
  readonly results: ResultSet;
}

export function NoRows({ results, empty }: ResultProps & { readonly empty: ReactNode }): ReactNode {
  const { error, complete } = results;
  const again = <Button onClick={() => results.loadMore()}>Run again</Button>;
  if (error?.code === 'cancelled') {
    return (
      <EmptyState icon={CirclePause} title="Stopped" detail="The query was ended on the server.">
        {again}
      </EmptyState>
    );
  }
  if (error) return <ErrorState error={error}>{again}</ErrorState>;
  return complete ? empty : <EmptyState title="Searching" />;
}

export function Interruption({ results }: ResultProps): ReactNode {
  const { error } = results;
  const actions = (
    <Button small onClick={() => results.loadMore()}>
      Continue
    </Button>
  );
  if (error?.code !== 'cancelled')
    return error && <ErrorNotice flush error={error} actions={actions} />;
  return (
    <Notice flush tone="info" actions={actions}>
      Stopped. There may be more rows.
    </Notice>
  );
}

export function TornRows({ results }: ResultProps): ReactNode {
  const again = (
    <Button small onClick={() => runCommand('refresh')}>
      Read them again
    </Button>
  );
  return (
    results.isTorn && (
      <Notice flush tone="warning" actions={again}>
        The order of the rows changed while you scrolled, so a row may repeat or be missing.
      </Notice>
    )
  );
}
