import { ArrowLeft, ArrowRight } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Tab } from '../../core/contract';
import { runCommand, useCanRun, useCommand } from '../state/commands';
import { stepThroughVisits } from '../state/tab/navigation';
import { IconButton } from '../ui/Button';

const LAST_RESORT = { isFallback: true };

/** Back and Forward. A table that is open inside the rows answers them first. */
export function HistoryButtons({ tab: { id, back, forward } }: { readonly tab: Tab }): ReactNode {
  useCommand('goBack', back?.length ? () => stepThroughVisits(id, 'back') : undefined, LAST_RESORT);
  useCommand(
    'goForward',
    forward?.length ? () => stepThroughVisits(id, 'forward') : undefined,
    LAST_RESORT,
  );
  return (
    <div className="row" style={{ gap: 0, flex: 'none' }}>
      <IconButton
        small
        icon={ArrowLeft}
        label="Back"
        keys="Alt+Left"
        disabled={!useCanRun('goBack')}
        onClick={() => runCommand('goBack')}
      />
      <IconButton
        small
        icon={ArrowRight}
        label="Forward"
        keys="Alt+Right"
        disabled={!useCanRun('goForward')}
        onClick={() => runCommand('goForward')}
      />
    </div>
  );
}
