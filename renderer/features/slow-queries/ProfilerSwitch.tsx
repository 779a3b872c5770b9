import { type ReactNode, useState } from 'react';
import type { ProfilerState, Target } from '../../../core/contract';
import { reportError } from '../../state/api';
import { useConnection } from '../../state/connections';
import { setProfiler } from '../../state/profiler';
import { Button } from '../../ui/Button';
import { Field, TextInput } from '../../ui/Controls';
import { Badge, Notice } from '../../ui/Feedback';
import { openDialog } from '../../ui/overlays';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { confirmAction } from '../../widgets/confirm';

interface ProfilerProps {
  readonly target: Target;
  readonly state: ProfilerState;
  readonly onDone: () => void;
}

const askToTurnOff = (target: Target): Promise<unknown> =>
  confirmAction({
    title: `Turn the profiler off for ${target.database}?`,
    action: 'Turn off',
    mustType: target.database,
    children: (
      <>
        <TargetLine target={target} />
        <p>What it has recorded stays in system.profile.</p>
      </>
    ),
    run: (typed) => setProfiler(target, 0, undefined, typed),
  });

export function ProfilerSwitch({ target, state, onDone }: ProfilerProps): ReactNode {
  const { readOnly, production } = useConnection(target.connectionId) ?? {};
  const locked = {
    disabled: readOnly,
    title: readOnly ? 'This connection is read-only.' : undefined,
  };
  if (state.level === 0)
    return (
      <Button
        small
        {...locked}
        onClick={() =>
          openDialog((close) => <TurnOnDialog target={target} state={state} onDone={close} />).then(
            onDone,
          )
        }
      >
        Turn the profiler on…
      </Button>
    );
  return (
    <>
      <Badge tone="warning">
        {state.level > 1 ? 'Recording everything' : `Recording from ${state.slowMillis} ms`}
      </Badge>
      <Button
        small
        {...locked}
        onClick={() =>
          (production ? askToTurnOff(target) : setProfiler(target, 0)).then(onDone, reportError)
        }
      >
        Turn the profiler off
      </Button>
    </>
  );
}

function TurnOnDialog({ target, state, onDone }: ProfilerProps): ReactNode {
  const [text, setText] = useState(`${state.slowMillis}`);
  const production = useConnection(target.connectionId)?.production;
  const isChanged = Number(text) !== state.slowMillis;
  return (
    <ActionDialog
      title={`Turn the profiler on for ${target.database}?`}
      action="Turn on"
      danger={production}
      ready={/^\d{1,9}$/.test(text)}
      mustType={production ? target.database : undefined}
      run={(typed) => setProfiler(target, 1, isChanged ? Number(text) : undefined, typed)}
      onClose={() => onDone()}
    >
      <TargetLine target={target} />
      <p>
        The server will record slow operations, with their values, in system.profile. That slows it
        down a little. It goes on until you turn it off, even if you close Docent.
      </p>
      <Field label="Slow means at least this many milliseconds">
        <TextInput mono inputMode="numeric" value={text} onChange={setText} />
      </Field>
      {isChanged && (
        <Notice tone="warning">
          {`This limit is ${state.slowMillis} ms now. It applies to every database and to the server's log, and stays when you turn the profiler off.`}
        </Notice>
      )}
    </ActionDialog>
  );
}
