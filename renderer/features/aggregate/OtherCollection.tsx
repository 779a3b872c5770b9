import { type ReactNode, useMemo } from 'react';
import type { Target } from '../../../core/contract';
import { reportError } from '../../state/api';
import { openCommand, otherTargetNamed, parsePastedCommand } from '../../state/tab/pasted-command';
import { formatNamespace } from '../../state/target';
import { Button } from '../../ui/Button';
import { Notice } from '../../ui/Feedback';

interface OtherCollectionProps {
  readonly target: Target;
  readonly text: string;
}

/** Stays for as long as a text of the pipeline is a command for another collection. */
export function OtherCollection({ target, text }: OtherCollectionProps): ReactNode {
  const command = useMemo(() => parsePastedCommand(text), [text]);
  const named = command && otherTargetNamed(target, command);
  return (
    named && (
      <Notice
        flush
        tone="warning"
        actions={
          <Button small onClick={() => openCommand(named, text).catch(reportError)}>
            Open it there
          </Button>
        }
      >
        The command names {formatNamespace(named)}, but this tab runs it on{' '}
        {formatNamespace(target)}.
      </Notice>
    )
  );
}
