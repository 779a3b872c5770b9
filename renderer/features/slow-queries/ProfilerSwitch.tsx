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

interface ProfilerProps {
  readonly target: Target;
  readonly state: ProfilerState;
  readonly onDone: () => void;
}

/** MongoDB's default. A lower limit fills the server's log, even with the profiler off. */
const USUAL_SLOW_MILLIS = 100;

export function ProfilerSwitch({ target, state, onDone }: ProfilerProps): ReactNode {
  const { readOnly, production } = useConnection(target.connectionId) ?? {};
  const locked = {
    disabled: readOnly,
    title: readOnly ? 'This connection is read-only.' : undefined,
  };
  const ask = (): Promise<void> =>
    openDialog((close) => <SwitchDialog target={target} state={state} onDone={close} />).then(
      onDone,
    );
  if (state.level === 0)
    return (
      <Button small {...locked} onClick={ask}>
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
          production || state.slowMillis < USUAL_SLOW_MILLIS
            ? ask()
            : setProfiler(target, 0).then(onDone, reportError)
        }
      >
        Turn the profiler off
      </Button>
    </>
  );
}

function SwitchDialog({ target, state, onDone }: ProfilerProps): ReactNode {
  const [text, setText] = useState(`${state.slowMillis}`);
  const production = useConnection(target.connectionId)?.production;
  const isChanged = text !== `${state.slowMillis}`;
  const turnsOn = state.level === 0;
  const way = turnsOn ? 'on' : 'off';
  const hasLowLimit = !turnsOn && state.slowMillis < USUAL_SLOW_MILLIS;
  return (
    <ActionDialog
      title={`Turn the profiler ${way} for ${target.database}?`}
      action={`Turn ${way}`}
      danger={production && turnsOn}
      ready={!isChanged || /^\d{1,9}$/.test(text)}
      mustType={production ? target.database : undefined}
      run={(typed) =>
        setProfiler(target, turnsOn ? 1 : 0, isChanged ? Number(text) : undefined, typed)
      }
      onClose={() => onDone()}
    >
      <TargetLine target={target} />
      <p>
        {turnsOn
          ? 'The server will record slow operations, with their values, in system.profile. That slows it down a little. It goes on until you turn it off, even if you close Docent.'
          : 'What it has recorded stays in system.profile.'}
      </p>
      {(turnsOn || hasLowLimit) && (
        <Field label="Slow means at least this many milliseconds">
          <TextInput mono inputMode="numeric" value={text} onChange={setText} />
        </Field>
      )}
      {turnsOn && isChanged && (
        <Notice tone="warning">
          {`This limit is ${state.slowMillis} ms now. It applies to every database and to the server's log. It stays until you set it back.`}
        </Notice>
      )}
      {hasLowLimit && (
        <Notice tone="warning">
          {`The server goes on logging every operation that reaches this limit, in every database. MongoDB's default is ${USUAL_SLOW_MILLIS} ms.`}
        </Notice>
      )}
    </ActionDialog>
  );
}
