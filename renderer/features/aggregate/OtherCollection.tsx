import { type ReactNode, useMemo } from 'react';
import type { Target } from '../../../core/contract';
import { reportError } from '../../state/api';
import { commandIn, namedElsewhere, openCommand } from '../../state/tab/pasted-command';
import { namespaceOf } from '../../state/target';
import { Button } from '../../ui/Button';
import { Notice } from '../../ui/Feedback';

interface OtherCollectionProps {
  readonly target: Target;
  readonly text: string;
}

/** Stays for as long as a text of the pipeline is a command for another collection. */
export function OtherCollection({ target, text }: OtherCollectionProps): ReactNode {
  const command = useMemo(() => commandIn(text), [text]);
  const named = command && namedElsewhere(target, command);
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
        The command names {namespaceOf(named)}, but this tab runs it on {namespaceOf(target)}.
      </Notice>
    )
  );
}
