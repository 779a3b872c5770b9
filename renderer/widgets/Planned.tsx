import type { ReactNode } from 'react';
import type { LoadedValue } from '../state/use-request';
import { RetryButton } from '../ui/Button';
import { ErrorNotice, Spinner } from '../ui/Feedback';

interface PlannedProps<Plan> {
  readonly plan: LoadedValue<Plan>;
  readonly waiting: string;
  readonly children: (plan: Plan) => ReactNode;
}

/** The part of a confirmation that has to be asked of the server first. */
export function Planned<Plan>({ plan, waiting, children }: PlannedProps<Plan>): ReactNode {
  const { value, error, reload } = plan;
  if (error) return <ErrorNotice error={error} actions={<RetryButton onClick={reload} />} />;
  if (value !== undefined) return children(value);
  return (
    <p className="row caption" role="status">
      <Spinner /> {waiting}
    </p>
  );
}
